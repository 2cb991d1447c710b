#include "tests/fuzz/targets.h"

namespace dm::test {

bool run_fuzz_target(std::string_view name, ByteSpan input)
{
    try {
        if (name == "proxydepth" || name == "spiht4d" || name == "modelvideo")
            fuzz_decoder(name, input);
        else if (name == "side_data")
            fuzz_side_data(input);
        else if (name == "manifest")
            fuzz_manifest(input);
        else if (name == "calibration")
            fuzz_calibration(input);
        else if (name == "motion")
            fuzz_motion(input);
        else
            throw std::invalid_argument(concat("there is no fuzz target ", name));
    } catch (const Error&) {
        return false;
    }
    return true;
}

} // namespace dm::test
