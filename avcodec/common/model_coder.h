// The payload of model chunks, as docs/proxy-format.md states it.
#pragma once

#include "model/body/model.h"

namespace dm {

/// `before` is the model that the decoder has; at a key frame it is empty.
Bytes encode_model(const Model& model, const Model& before);
/// Throws if the payload is malformed.
Model decode_model(ByteSpan payload, const Model& before);

} // namespace dm
