// The predictive coder: a picture is its tiles, each coded on a thread of its own.
#pragma once

#include "avcodec/proxydepth/api.h"
#include "avcodec/proxydepth/picture_coder.h"

#include <memory>

namespace dm::proxydepth {

std::unique_ptr<PictureEncoder> make_predictive_encoder(const Executor& executor, const Sequence& sequence,
                                                        int key_interval, const DMProxyDepthOptions& options);
std::unique_ptr<PictureDecoder> make_predictive_decoder(const Executor& executor, const Sequence& sequence);

} // namespace dm::proxydepth
