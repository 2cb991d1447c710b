#pragma once

#include "avcodec/modelvideo/carry.h"

namespace dm::modelvideo {

/// For each `changed` block, the motion from `previous` if that beats the model's error, bits counted.
Plane<Carry> search_carry(const Picture& source, const Picture& previous, const Plane<int>& model_errors,
                          const Plane<uint8_t>& changed, const Plane<Carry>& last_field, int error_per_bit);

} // namespace dm::modelvideo
