// Masks as JBIG (ITU-T T.82), by jbigkit.
#pragma once

#include "model/bytes.h"
#include "model/plane.h"

namespace dm {

/// One layer and one stripe, without the 20-byte header, which follows from the size. Any nonzero sample is a 1.
Bytes encode_jbig(PlaneView<const uint8_t> mask);

/// Fills the mask with 0 and 1. Throws if the data is damaged or cut short.
void decode_jbig(ByteSpan data, PlaneView<uint8_t> mask);

} // namespace dm
