#include "avcodec/proxydepth/bitplane/plane_control.h"

namespace dm::proxydepth {

int PlaneControl::count(const char* name, const char* option, const Frame& frame, int64_t number) const
{
    const std::string key = concat("lavfi.proxydepth.", name);
    const char* expression = option;
    if (const char* entry = frame.metadata(key)) {
        name = key.c_str();
        expression = entry;
    }
    if (!expression)
        return options_.max_error > 0 ? 0 : max_planes;
    const double value = host_.evaluate(name, expression, frame.time(), static_cast<double>(number));
    if (value < 0 || value >= max_planes + 1)
        fail_usage(name, " is ", value, " at frame ", number, ", expected 0 to ", max_planes, " bit planes");
    return static_cast<int>(value);
}

void PlaneControl::start_frame(const Frame& frame, int64_t number, bool is_key)
{
    const int key_bits = count("key_bits", options_.key_bits, frame, number);
    const int diff_bits = count("diff_bits", options_.diff_bits, frame, number);
    const int added = is_key ? 0 : std::max(key_bits - block_bits_, 0);
    block_bits_ = is_key ? key_bits : block_bits_ + added;
    budget_.planes = is_key ? key_bits : std::min(diff_bits + added, max_planes);
    // Leaving out d planes errs by at most 2^d - 1.
    budget_.most_dropped = options_.max_error > 0 ? std::bit_width(options_.max_error + 1U) - 1 : max_planes;
    const char* kind = is_key ? "an R" : added > 0 ? "an incremental" : "a D";
    host_.log(DM_LOG_VERBOSE, "frame ", number, " is ", kind, " frame of ", budget_.planes, " planes");
}

} // namespace dm::proxydepth
