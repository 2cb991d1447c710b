#include "avcodec/proxydepth/method_choice.h"

namespace dm::proxydepth {
namespace {

/// The first option given that only the predictive coder follows, or null.
const char* predictive_option(const DMProxyDepthOptions& options, const DMStreamSettings& settings)
{
    const std::initializer_list<std::pair<const char*, bool>> given{
        {"-rel_error", options.rel_error > 0},   {"-disparity_error", options.disparity_error > 0},
        {"-roi_error", options.roi_error >= 0},  {"-weight_error", options.weight_error > 0},
        {"-b:v", settings.bit_rate > 0},         {"-slices", options.slices > 1},
        {"-inter_view", options.inter_view != 0}};
    for (const auto& [name, is_given] : given)
        if (is_given)
            return name;
    return nullptr;
}

} // namespace

Method choose_method(const DMProxyDepthOptions& options, const DMStreamSettings& settings)
{
    const char* unkept = predictive_option(options, settings);
    if (options.coder == DM_CODER_BITPLANE) {
        if (options.proxy == DM_PROXY_ONLY)
            fail_usage("-proxy only sends no residue, so it takes no -coder bitplane: leave one of them out");
        if (unkept)
            fail_usage("-coder bitplane cannot follow ", unkept,
                       ": use -key_bits, -diff_bits or -max_error, or the predictive coder");
        return Method::bitplane;
    }
    if (options.key_bits || options.diff_bits)
        fail_usage("-key_bits and -diff_bits count the planes of the bit-plane coder: add -coder bitplane");
    if (options.proxy != DM_PROXY_ONLY)
        return static_cast<Method>(options.preset);
    if (unkept || options.max_error > 0)
        fail_usage("-proxy only sends pose and mask alone, so it cannot follow ", unkept ? unkept : "-max_error",
                   ": use -proxy auto");
    return Method::proxy_only;
}

} // namespace dm::proxydepth
