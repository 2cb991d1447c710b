// Codes one level's surpluses: a quadtree that divides only where points are stored, then the values in its leaves.
#pragma once

#include "avcodec/modelvideo/field.h"
#include "avcodec/modelvideo/mixing.h"

namespace dm::modelvideo {

/// What both sides know before a level's points. All but `coarser` have the level's size.
struct LevelContext {
    int level = 0;
    int step = 0;
    const Field& expected;         ///< the level above, with the surpluses that diffusion foresees
    const Plane<int16_t>& coarser; ///< the values stored in the level above
    const Field* luma = nullptr;   ///< for chroma: the surpluses of luma

    /// The surplus that a stored value of 1 stands for. A cell's centre has less weight in the picture.
    [[nodiscard]] int unit(int x, int y) const { return (x & y & 1) != 0 ? step * 21 >> 4 : step; }
};

class SurplusModel {
public:
    /// Returns the stored values, 0 where there is no point. The encoder chooses them as it goes, by what they cost.
    template <class Coder>
    Plane<int16_t> code(Coder& coder, const LevelContext& context, const Field* wanted);

private:
    template <class Coder>
    Plane<uint8_t> code_cells(Coder& coder, const LevelContext& context, const Plane<uint8_t>& worthwhile, int shift,
                              const Plane<uint8_t>& parents);
    template <class Coder>
    int code_value(Coder& coder, const LevelContext& context, const Plane<int16_t>& values, int x, int y, int wanted);

    static constexpr int contexts = 1024;
    MixedBit<3> divided_{contexts};
    MixedNumber<7> value_{contexts};
};

} // namespace dm::modelvideo
