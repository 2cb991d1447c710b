// Where the background and the model are wrong, a block can carry on from the last frame, so that residuals add up.
#pragma once

#include "avcodec/modelvideo/blocks.h"
#include "avcodec/modelvideo/mixing.h"

namespace dm::modelvideo {

inline constexpr int max_carry = 2047;

/// Where in the last frame a block comes from, in quarters of a pixel. Both are 0 if it is not carried.
struct Carry {
    bool carried = false;
    int x = 0;
    int y = 0;

    bool operator==(const Carry&) const = default;
};

/// The vector that the blocks before this one predict.
Carry expected_carry(const Plane<Carry>& field, int x, int y);

/// A rectangle of at most a block's size, moved.
void fetch_moved(const Plane<uint8_t>& previous, const Rect& rect, Carry carry, int plane, PlaneView<uint8_t> out);

/// Blocks overlap and fade into each other, because diffusion could not repair their edges.
void apply_carry(const Plane<Carry>& field, const Picture& previous, Picture& picture);

class CarryModel {
public:
    /// The decoder passes a field with no block carried.
    template <class Coder>
    void code(Coder& coder, Plane<Carry>& field);

    [[nodiscard]] const Plane<Carry>& last() const { return last_; }

private:
    Plane<Carry> last_;
    AdaptiveBit any_;
    MixedBit<2> carried_{64};
    MixedNumber<3> vector_{36};
};

} // namespace dm::modelvideo
