// One step of subdivision, by the lifting scheme of the CDF 9/7 wavelet. Samples with two even coordinates hold the
// picture at half the size. Each of the others holds its surplus: how far it lies from what its neighbours interpolate.
#pragma once

#include "avcodec/modelvideo/field.h"

namespace dm::modelvideo {

inline bool is_surplus(int x, int y)
{
    return ((x | y) & 1) != 0;
}

/// Both clamp their input, so that no stream can make them overflow.
inline constexpr int32_t max_surplus = (1 << 16) - 1;

Field to_surpluses(Field picture);
Field from_surpluses(Field surpluses);

} // namespace dm::modelvideo
