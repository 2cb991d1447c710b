#pragma once

#include "avcodec/modelvideo/residual_search.h"
#include "avcodec/modelvideo/source_frame.h"
#include "avcodec/modelvideo/stream.h"
#include "avcodec/modelvideo/trouble.h"

namespace dm::modelvideo {

struct CodedView {
    Bytes data;
    Trouble trouble = Trouble::none;
    int points = 0;
};

/// Codes one view, from a key frame to the next.
class ViewEncoder {
public:
    /// `estimate` is the background before it was coded, and `background` after.
    ViewEncoder(const DMModelVideoOptions& options, const Header& header, int view, const Picture& estimate,
                Picture background);

    CodedView encode(const SourceFrame& frame, const Appearance& appearance);
    [[nodiscard]] const Picture& decoded() const { return state_.picture; }

private:
    [[nodiscard]] int excess_error(const Plane<int>& errors, int x, int y) const;
    [[nodiscard]] int region_threshold(const Plane<int>& errors, int points) const;
    [[nodiscard]] Plane<uint8_t> blocks_over(const Plane<int>& errors, int mean_squared_error) const;
    [[nodiscard]] Plane<uint8_t> covered_blocks() const;
    Trouble find_trouble(const SourceFrame& frame, const Plane<int>& errors, const Plane<uint8_t>& covered);
    [[nodiscard]] int point_budget(Trouble trouble) const;

    DMModelVideoOptions options_;
    Header header_;
    int view_;
    ViewState state_;
    Plane<int> background_errors_;
    ResidualSearch search_;
    int threshold_ = 0; ///< the last frame's
    bool was_tracked_ = false;
};

} // namespace dm::modelvideo
