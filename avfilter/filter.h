#pragma once

#include "avfilter/filter_api.h"
#include "avutil/frame.h"
#include "avutil/host.h"

#include <memory>

namespace dm {

/// What is known about an input or output before its first frame.
struct Link {
    Size size;
    DMPixelFormat format{};
    std::optional<Rig> rig; ///< none for plain video, or if the program did not pass it on
    double frame_rate = 0;

    [[nodiscard]] Rig rig_or_single_view() const { return rig ? *rig : Rig::single_view(size); }
    void set_rig(Rig new_rig)
    {
        size = new_rig.frame_size;
        rig = std::move(new_rig);
    }
};

class FilterOutput {
public:
    explicit FilterOutput(const DMFilterOutput& output) : output_(output) {}

    /// A frame of the output's size with unset pixels, and the time, side data and metadata of input 0.
    [[nodiscard]] Frame create(int output = 0) const;
    /// Input 0 itself: its side data and metadata may be changed, its pixels may not.
    [[nodiscard]] Frame pass(int output = 0) const;
    /// Sends the frame last made for that output.
    void send(int output = 0) const;

private:
    const DMFilterOutput& output_;
};

class Filter {
public:
    virtual ~Filter() = default;

    /// Checks the inputs, and changes the output's size and rig where they differ from those of input 0.
    virtual void configure(std::span<const Link> inputs, int output_index, Link& output) = 0;
    /// Called for each frame of input 0, with the nearest frame in time of each other input.
    virtual void process(std::span<const Frame> inputs, const FilterOutput& output) = 0;
    /// Logs totals, when the filter is closed.
    virtual void report() {}
};

} // namespace dm

struct DMFilter {
    dm::Host host;
    std::unique_ptr<dm::Filter> core;
    dm::Bytes output_rig;
};

namespace dm {

/// The body of each dm_<name>_create(). The host and the options outlive the filter, and commands change the options.
template <class Core, class Options>
int create_filter(const DMHost& host, const Options& options, DMFilter** filter) noexcept
{
    return Host(host).guard([&] {
        auto made = std::make_unique<DMFilter>(DMFilter{Host(host), nullptr, {}});
        made->core = std::make_unique<Core>(made->host, options);
        *filter = made.release();
    });
}

} // namespace dm
