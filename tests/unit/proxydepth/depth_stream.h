// Synthetic depth, and the codec through its C face.
#pragma once

#include "avcodec/proxydepth/api.h"
#include "tests/support/test_codec.h"

#include <random>

namespace dm::test {

using Depth = Plane<uint16_t>;

inline DMProxyDepthOptions depth_options(int preset = DM_PRESET_MEDIUM, int max_error = 0)
{
    DMProxyDepthOptions options{};
    options.preset = preset;
    options.max_error = max_error;
    options.roi_error = -1;
    return options;
}

struct DepthSettings {
    DMProxyDepthOptions options = depth_options();
    std::string format = "gray16le";
    int threads = 1;
    int key_interval = 5;
    Bytes rig{};
    Bytes regions{};
};

/// A slope with a moving box, poles, speckled holes and noise. Every trait is drawn from `random`.
std::vector<Depth> random_clip(std::mt19937& random, Size size, int frames, int max_code);

std::vector<Packet> encode_depth(const std::vector<Depth>& clip, const DepthSettings& settings);

class DepthDecoder {
public:
    explicit DepthDecoder(int threads = 1, const char* views = nullptr);

    /// Empty if the packet gave no picture.
    Depth decode(ByteSpan packet);
    [[nodiscard]] const std::string& log() const { return host_.log(); }

private:
    TestHost host_;
    DecoderHandle decoder_{nullptr, dm_decoder_free};
};

std::vector<Depth> decode_depth(const std::vector<Packet>& packets, int threads = 1);

} // namespace dm::test
