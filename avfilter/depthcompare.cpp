#include "avfilter/depthcompare.h"

#include "avfilter/depth_error.h"
#include "avfilter/depth_input.h"
#include "avfilter/filter.h"

#include <cstdio>
#include <cstring>
#include <utility>

namespace dm {
namespace {

struct NamedError {
    std::string view;
    DepthError error;
};

using ErrorFields = std::vector<std::pair<std::string, std::string>>;

ErrorFields error_fields(const DepthError& error, int peak)
{
    return {{"max_error", concat(error.max_error)},       {"rmse", std::to_string(error.rmse())},
            {"psnr", std::to_string(error.psnr(peak))},   {"hole_mismatches", concat(error.hole_mismatches())},
            {"holes_filled", concat(error.holes_filled)}, {"holes_opened", concat(error.holes_opened)},
            {"compared", concat(error.compared)}};
}

std::string error_line(const DepthError& error, int peak)
{
    std::string line;
    for (const auto& [key, value] : error_fields(error, peak))
        line += concat(" ", key, ":", value);
    return line;
}

/// A CSV file with a row for each view of each frame.
class ErrorTable {
public:
    explicit ErrorTable(const char* path) : path_(path), file_(path_ == "-" ? stdout : std::fopen(path, "w"))
    {
        if (!file_)
            fail_to_write();
    }
    ErrorTable(const ErrorTable&) = delete;
    ErrorTable& operator=(const ErrorTable&) = delete;
    ~ErrorTable()
    {
        if (file_ != stdout)
            std::fclose(file_);
    }

    void add(int64_t frame, double time, const NamedError& measured, int peak)
    {
        std::string header = "frame,time,view";
        std::string row = concat(frame, ",", std::to_string(time), ",", csv_cell(measured.view));
        for (const auto& [key, value] : error_fields(measured.error, peak)) {
            header += "," + key;
            row += "," + value;
        }
        const std::string text = concat(std::exchange(is_empty_, false) ? header + "\n" : "", row, "\n");
        if (std::fputs(text.c_str(), file_) < 0 || std::fflush(file_) != 0)
            fail_to_write();
    }

private:
    static std::string csv_cell(const std::string& text)
    {
        if (text.find_first_of(",\"\r\n") == std::string::npos)
            return text;
        std::string cell = "\"";
        for (const char letter : text)
            cell.append(letter == '"' ? 2 : 1, letter);
        return cell + '"';
    }

    [[noreturn]] void fail_to_write() const
    {
        const int cause = errno;
        throw Error(-cause, concat("cannot write the stats file ", path_, ": ", std::strerror(cause)));
    }

    std::string path_;
    std::FILE* file_;
    bool is_empty_ = true;
};

bool same_scale(DepthEncoding a, const DepthEncoding& b)
{
    if (a.mapping == DM_DEPTH_LINEAR && b.mapping == DM_DEPTH_LINEAR)
        return a.unit == b.unit;
    a.invalid = b.invalid;
    a.unit = b.unit;
    return a == b;
}

/// By name, so that a few views can be compared with the whole capture; else by place.
const View& find_partner(const View& view, const Rig& main, const Rig& reference)
{
    auto partner = std::ranges::find(reference.views, view.name, &View::name);
    const bool same_layout = std::ranges::equal(main.views, reference.views, {}, &View::rect, &View::rect);
    if (same_layout && (partner == reference.views.end() || std::ranges::count(main.views, view.name, &View::name) > 1))
        partner = std::ranges::find(reference.views, view.rect, &View::rect);
    if (partner == reference.views.end())
        fail_usage("the reference has no view named ", view.name, ", and its views are laid out differently");
    if (partner->rect.size() != view.rect.size())
        fail_usage("view ", view.name, " is ", view.rect.width, "x", view.rect.height, " in the main input and ",
                   partner->rect.width, "x", partner->rect.height, " in the reference");
    return *partner;
}

class DepthCompare final : public Filter {
public:
    DepthCompare(const Host& host, const DMDepthCompareOptions& options)
        : host_(host), options_(options), invalid_(parse_invalid_option(options.invalid))
    {
        if (options.stats_file)
            table_.emplace(options.stats_file);
    }

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& /*output*/) override
    {
        for (const Link& input : inputs)
            require_depth_format(input.format);
        if (inputs[0].format.bit_depth != inputs[1].format.bit_depth)
            fail_usage("the main input is ", inputs[0].format.name, " and the reference is ", inputs[1].format.name,
                       ": codes of different bit depths cannot be compared");
        peak_ = largest_code(inputs[0].format);
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        if (!inputs[0] || !inputs[1])
            count_unpaired(inputs);
        if (!inputs[0])
            return;
        const Frame frame = output.pass();
        if (inputs[1])
            record(compare(inputs[0], inputs[1]), frame);
        output.send();
    }

    void report() override
    {
        if (paired_ + unpaired_[0] + unpaired_[1] == 0)
            return;
        DepthError total;
        for (const auto& [view, error] : totals_) {
            if (totals_.size() > 1)
                host_.log(DM_LOG_INFO, "view ", view, error_line(error, peak_));
            total += error;
        }
        host_.log(DM_LOG_INFO, "total frames:", paired_, " unpaired:", unpaired_[0] + unpaired_[1],
                  paired_ > 0 ? error_line(total, peak_) : "");
        if (unpaired_[0] + unpaired_[1] > 0)
            host_.log(DM_LOG_WARNING, unpaired_[0], " frames of the main input and ", unpaired_[1],
                      " of the reference had no partner and were not compared", pairing_hint);
    }

private:
    static constexpr const char* pairing_hint = " (if only the timestamps differ, set pair=order)";

    void count_unpaired(std::span<const Frame> inputs)
    {
        const int input = inputs[0] ? 0 : 1;
        ++unpaired_[input];
        if (options_.max_error >= 0)
            fail_data("the frame at ", std::to_string(inputs[input].time()), " s of the ",
                      input == 0 ? "main input" : "reference", " has no partner", pairing_hint);
    }

    /// A plain video takes the other input's rig, because stock codecs drop it.
    [[nodiscard]] Rig rig_of(const Frame& frame, const Frame& other) const
    {
        const bool has_rig = !frame.side_data(DM_SIDE_RIG).empty();
        if (!has_rig && frame.size() != other.size())
            fail_usage("one input is ", frame.size().width, "x", frame.size().height, " and the other ",
                       other.size().width, "x", other.size().height,
                       ": they must have the same size, unless both have a rig that names their views");
        return rig_with_invalid(has_rig ? frame : other, invalid_);
    }

    std::vector<NamedError> compare(const Frame& main, const Frame& reference)
    {
        const Rig main_rig = rig_of(main, reference);
        const Rig reference_rig = rig_of(reference, main);
        if (!same_scale(main_rig.depth, reference_rig.depth))
            fail_usage("the inputs' rigs differ in depth unit or mapping: bring one to the other's with depthconvert, "
                       "or undo depthreshape");
        if (paired_ == 0 && reference_rig.views.size() > main_rig.views.size())
            host_.log(DM_LOG_WARNING, "the main input has only ", main_rig.views.size(), " of the reference's ",
                      reference_rig.views.size(), " views; the others are not compared");

        const PlaneView<const uint16_t> main_codes = main.depth(scratch_[0]);
        const PlaneView<const uint16_t> reference_codes = reference.depth(scratch_[1]);
        std::vector<NamedError> errors(main_rig.views.size());
        host_.run(static_cast<int>(errors.size()), [&](int index) {
            const View& view = main_rig.views[index];
            const View& partner = find_partner(view, main_rig, reference_rig);
            errors[index] = {view.name, measure_depth_error({main_codes.crop(view.rect), main_rig.depth, view.missing},
                                                            {reference_codes.crop(partner.rect), reference_rig.depth,
                                                             partner.missing})};
        });
        return errors;
    }

    void record(const std::vector<NamedError>& errors, const Frame& frame)
    {
        const int64_t number = paired_++ + unpaired_[0];
        DepthError total;
        for (size_t index = 0; index < errors.size(); ++index) {
            total += errors[index].error;
            add_to_totals(errors[index]);
            attach(errors[index].error, concat("lavfi.depthcompare.", index, "."), frame);
            if (table_)
                table_->add(number, frame.time(), errors[index], peak_);
        }
        attach(total, "lavfi.depthcompare.", frame);
        for (const auto& [view, error] : errors)
            if (options_.max_error >= 0 && (error.max_error > options_.max_error || error.hole_mismatches() > 0))
                fail_data("frame ", number, ", view ", view, " breaks the bound of ", options_.max_error,
                          ": its largest error is ", error.max_error, ", with ", error.hole_mismatches(),
                          " hole mismatches");
    }

    void add_to_totals(const NamedError& measured)
    {
        const auto total = std::ranges::find(totals_, measured.view, &NamedError::view);
        if (total == totals_.end())
            totals_.push_back(measured);
        else
            total->error += measured.error;
    }

    void attach(const DepthError& error, const std::string& prefix, const Frame& frame) const
    {
        for (const auto& [key, value] : error_fields(error, peak_))
            frame.set_metadata(prefix + key, value);
    }

    const Host& host_;
    const DMDepthCompareOptions& options_;
    std::optional<std::vector<uint16_t>> invalid_;
    std::optional<ErrorTable> table_;
    int peak_ = 0;
    int64_t paired_ = 0;
    std::array<int64_t, 2> unpaired_{};
    std::vector<NamedError> totals_;
    std::array<Plane<uint16_t>, 2> scratch_;
};

} // namespace
} // namespace dm

int dm_depthcompare_create(DMHost host, const DMDepthCompareOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::DepthCompare>(host, *options, filter);
}
