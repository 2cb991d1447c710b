// Turns -key_bits, -diff_bits, -max_error and each frame's metadata into that frame's count of bit planes.
#pragma once

#include "avcodec/proxydepth/api.h"
#include "avcodec/proxydepth/bitplane/planes.h"
#include "avutil/frame.h"
#include "avutil/host.h"

namespace dm::proxydepth {

class PlaneControl {
public:
    /// Both outlive it, and the options may change between frames.
    PlaneControl(const Host& host, const DMProxyDepthOptions& options) : host_(host), options_(options) {}

    void start_frame(const Frame& frame, int64_t number, bool is_key);
    [[nodiscard]] const PlaneBudget& budget() const { return budget_; }

private:
    [[nodiscard]] int count(const char* name, const char* option, const Frame& frame, int64_t number) const;

    const Host& host_;
    const DMProxyDepthOptions& options_;
    PlaneBudget budget_;
    int block_bits_ = 0; ///< K of the R frame, and the planes that incremental frames have added since
};

} // namespace dm::proxydepth
