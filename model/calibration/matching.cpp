// Gives a calibration's cameras to views and their pictures.

#include "model/calibration/readers.h"

#include <cstdlib>

namespace dm::calibration {
namespace {

/// Formats that name a camera by its image also answer to that name without folder and extension.
const Entry* find_entry(const Calibration& calibration, std::string_view name)
{
    const auto exact = std::ranges::find(calibration.entries, name, &Entry::name);
    if (exact != calibration.entries.end())
        return &*exact;
    for (const Entry& entry : calibration.entries) {
        const std::string_view file = std::string_view(entry.name).substr(entry.name.find_last_of("/\\") + 1);
        if (file == name || file.substr(0, file.rfind('.')) == name)
            return &entry;
    }
    return nullptr;
}

std::string list_names(std::span<const Entry> entries)
{
    constexpr size_t most = 12;
    std::string names;
    for (size_t index = 0; index < std::min(entries.size(), most); ++index)
        names += concat(index ? ", " : "", entries[index].name.empty() ? concat("#", index) : entries[index].name);
    return entries.size() > most ? names + ", ..." : names;
}

std::vector<Entry> match_in_order(const Calibration& calibration, size_t count, const Warn& warn)
{
    const std::vector<Entry>& entries = calibration.entries;
    if (entries.size() == 1 && !entries[0].has_pose)
        return std::vector<Entry>(count, entries[0]);
    if (entries.size() < count)
        fail_data(calibration.file, ": it has ", entries.size(), " cameras, expected one for each of ", count,
                  " views");
    std::vector<Entry> first(entries.begin(), entries.begin() + static_cast<ptrdiff_t>(count));
    if (entries.size() > count)
        warn(concat(calibration.file, ": it has ", entries.size(), " cameras for ", count, " views, which take ",
                    list_names(first), ". To choose others, name the views after them"));
    return first;
}

std::vector<Entry> usable_entries(std::vector<Entry> entries, const Warn& warn)
{
    for (const Entry& entry : entries)
        if (!entry.refusal.empty())
            fail_data(entry.refusal);
    const auto with_caveat = std::ranges::find_if(entries, [](const Entry& entry) { return !entry.caveat.empty(); });
    if (with_caveat != entries.end())
        warn(with_caveat->caveat);
    return entries;
}

Camera resized_camera(const Camera& camera, Size picture, const std::string& owner, const Warn& warn)
{
    const Size stated = camera.size;
    const std::string facts = concat(owner, ": the pictures are ", picture.width, "x", picture.height,
                                     ", but the calibration is for ", stated.width, "x", stated.height);
    const bool same_shape = std::abs(stated.width * picture.height - stated.height * picture.width) <=
                            std::max(stated.width, stated.height);
    // Encoders and camera drivers round sizes to whole macroblocks by cropping or padding.
    const auto is_near = [](int a, int b) { return std::abs(a - b) <= std::min(16, a / 20); };
    if (!same_shape && is_near(stated.width, picture.width) && is_near(stated.height, picture.height)) {
        warn(facts + ": taken as cropped or padded at the right and bottom, so K is kept");
        Camera cropped = camera;
        cropped.size = picture;
        return cropped;
    }
    warn(facts + (same_shape ? ": taken as scaled, and K with them"
                             : ": taken as stretched, and K with them, which is wrong if they were cropped or turned"));
    return camera.scaled_to(picture);
}

} // namespace

void Entry::overlay(const Entry& other)
{
    if (other.intrinsics != Intrinsics::none) {
        intrinsics = other.intrinsics;
        kinect_color = other.kinect_color;
        camera.size = other.camera.size;
        camera.K = other.camera.K;
        camera.distortion = other.camera.distortion;
    }
    if (other.has_pose) {
        has_pose = true;
        Motion::of(other.camera).apply_to(camera);
    }
}

std::vector<Entry> find_cameras(const Calibration& calibration, std::span<const std::string> names, const Warn& warn)
{
    std::vector<Entry> found;
    for (const std::string& name : names) {
        const Entry* entry = find_entry(calibration, name);
        if (!entry)
            fail_data(calibration.file, ": it has no camera named ", name, ", only ", list_names(calibration.entries));
        found.push_back(*entry);
    }
    return usable_entries(std::move(found), warn);
}

std::vector<Entry> match_views(const Calibration& calibration, std::span<const std::string> names, const Warn& warn)
{
    bool all_known = true;
    bool names_are_meant = false;
    for (size_t index = 0; index < names.size(); ++index) {
        const bool is_known = find_entry(calibration, names[index]) != nullptr;
        all_known &= is_known;
        names_are_meant |= is_known && names[index] != concat("cam", index);
    }
    if (all_known || names_are_meant)
        return find_cameras(calibration, names, warn);
    return usable_entries(match_in_order(calibration, names.size(), warn), warn);
}

Camera fit_to_picture(const Entry& entry, Size picture, const std::string& owner, const Warn& warn)
{
    Camera camera = entry.intrinsics == Intrinsics::kinect ? kinect_camera(entry, picture, owner) : entry.camera;
    Matrix3& K = camera.K;
    if (entry.intrinsics == Intrinsics::field_of_view)
        K = pinhole(K[0] * picture.width, K[4] * picture.width, (picture.width - 1) / 2.0, (picture.height - 1) / 2.0);
    if (entry.intrinsics == Intrinsics::bottom_up)
        for (int column = 0; column < 3; ++column)
            K[3 + column] = (picture.height - 1) * K[6 + column] - K[3 + column];
    if (camera.size == Size{}) {
        camera.size = picture;
        if (K[2] < 0 || K[2] > picture.width * K[8] || K[5] < 0 || K[5] > picture.height * K[8])
            warn(concat(owner, ": the calibration states no size, and its centre lies outside pictures of ",
                        picture.width, "x", picture.height, ": it seems to be for another size"));
    }
    if (camera.size != picture)
        camera = resized_camera(camera, picture, owner, warn);
    camera.validate(owner);
    return camera;
}

} // namespace dm::calibration
