// The first byte picks the parser. Only a dm::Error may come out of one.

#include "avformat/manifest.h"
#include "model/body/model.h"
#include "model/body/pose.h"
#include "model/calibration/calibration.h"
#include "model/motion/bvh.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace dm;
    constexpr std::array<void (*)(ByteSpan), 6> parsers{
        [](ByteSpan input) { capture::parse_manifest(input, "input"); },
        [](ByteSpan input) { calibration::read_calibration(input, "input"); },
        [](ByteSpan input) { read_bvh(input, "input"); },
        [](ByteSpan input) { (void)Rig::from_side_data(input).to_side_data(); },
        [](ByteSpan input) { (void)Pose::from_side_data(input).to_side_data(); },
        [](ByteSpan input) { (void)Model::from_side_data(input).to_side_data(); },
    };
    try {
        if (size > 0)
            parsers[data[0] % parsers.size()](Bytes(data + 1, data + size));
    } catch (const Error&) {
        return 0;
    }
    return 0;
}
