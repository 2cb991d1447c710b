// What scripts/fuzz runs. The unit tests run the inputs in refused/<target> again.
#pragma once

#include "model/bytes.h"

namespace dm::test {

/// Nothing but a dm::Error may come out of a target.
void fuzz_decoder(std::string_view codec, ByteSpan input);
void fuzz_side_data(ByteSpan input);
void fuzz_manifest(ByteSpan input);
void fuzz_calibration(ByteSpan input);
void fuzz_motion(ByteSpan input);

/// Runs the target of that name. Returns whether the input was accepted.
bool run_fuzz_target(std::string_view name, ByteSpan input);

} // namespace dm::test
