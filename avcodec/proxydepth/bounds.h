// Turns the encoder's options, the rig and a frame's regions of interest into a bound for each pixel.
#pragma once

#include "avcodec/proxydepth/api.h"
#include "avcodec/proxydepth/tolerance.h"
#include "model/rig.h"

namespace dm::proxydepth {

class Bounds {
public:
    /// Throws if the options contradict each other.
    Bounds(const DMProxyDepthOptions& options, int bit_depth);

    /// Whether any option allows an error by itself.
    [[nodiscard]] bool is_bounded() const;

    /// `rate_bound` is the rate control's choice, if there is one. The result is valid until the next call.
    Tolerance for_frame(const Rig& rig, std::optional<int> rate_bound, ByteSpan regions);

private:
    struct Inputs {
        DepthEncoding encoding;
        double focal_length = 0;
        std::optional<int> rate_bound;
        bool has_regions = false;

        bool operator==(const Inputs&) const = default;
    };

    [[nodiscard]] int option_bound(const Inputs& inputs, int value) const;
    void build_tables(const Inputs& inputs);
    void draw_regions(Size size, ByteSpan regions);

    DMProxyDepthOptions options_;
    int max_code_;
    std::optional<Inputs> inputs_;
    BoundTable from_options_;
    std::vector<BoundTable> levels_;
    int base_level_ = 0;
    uint64_t revision_ = 0;
    Plane<uint8_t> level_map_;
};

} // namespace dm::proxydepth
