#pragma once

#include "model/bytes.h"

namespace dm {

/// The size as a varint, then a raw DEFLATE stream. Chunks have their own checksum, so zlib's wrapper is left out.
Bytes deflate_bytes(ByteSpan data);

/// Throws if the data is malformed or would be larger than `max_size`.
Bytes inflate_bytes(ByteSpan packed, size_t max_size);

} // namespace dm
