// Codes residuals: the region, the points as a JBIG mask or as the motion of the last frame's, and their values.
#pragma once

#include "avcodec/modelvideo/mixing.h"
#include "avcodec/modelvideo/residual.h"

namespace dm::modelvideo {

class ResidualModel {
public:
    /// `values_persist` is true when each residual stands alone, so that a point's last value predicts its next.
    explicit ResidualModel(bool values_persist = false) : values_persist_(values_persist) {}

    /// Puts the points in the stream's order, and drops all but one of those that coincide.
    void encode(RangeEncoder& coder, Residual& residual);
    Residual decode(RangeDecoder& coder, Size view_size);

    [[nodiscard]] const std::vector<ResidualPoint>& last_points() const { return last_.points; }

private:
    struct MotionModel {
        AdaptiveBit survives;
        MixedNumber<2> move{16};
        MixedNumber<2> births{16};
    };

    template <class Coder>
    void code_region(Coder& coder, Plane<uint8_t>& region);
    template <class Coder>
    std::vector<ResidualPoint> code_motion(Coder& coder, MotionModel& model, const Residual& residual) const;
    template <class Coder>
    void code_values(Coder& coder, std::vector<ResidualPoint>& points);

    bool values_persist_;
    Residual last_;
    AdaptiveBit any_, is_mask_;
    AdaptiveNumber mask_size_;
    MixedBit<2> in_region_{64};
    MotionModel motion_;
    std::vector<MixedNumber<3>> values_{plane_count, MixedNumber<3>(64)};
};

} // namespace dm::modelvideo
