#pragma once

#include "avcodec/proxydepth/api.h"
#include "avcodec/proxydepth/sequence.h"

namespace dm::proxydepth {

/// The method that the options ask for. Throws if one of them promises what that method cannot keep.
Method choose_method(const DMProxyDepthOptions& options, const DMStreamSettings& settings);

} // namespace dm::proxydepth
