// COLMAP's cameras.txt (lenses) and images.txt (poses).

#include "model/calibration/readers.h"
#include "model/limits.h"
#include "model/names.h"

#include <map>

namespace dm::calibration {
namespace {

/// Their parameters are the focal lengths, the centre, then the first terms of OpenCV's distortion.
struct ColmapModel {
    std::string_view name;
    size_t focal_lengths;
    size_t distortion_terms;
};

constexpr std::array<ColmapModel, 6> colmap_models{{{"SIMPLE_PINHOLE", 1, 0},
                                                    {"PINHOLE", 2, 0},
                                                    {"SIMPLE_RADIAL", 1, 1},
                                                    {"RADIAL", 1, 2},
                                                    {"OPENCV", 2, 4},
                                                    {"FULL_OPENCV", 2, 8}}};

Entry read_colmap_lens(const TextLine& line)
{
    const std::vector<double> sides = line.values(2, 2);
    if (std::ranges::min(sides) < 1 || std::ranges::max(sides) > max_frame_side)
        line.fail("the size is ", sides[0], "x", sides[1], ", expected 1 to ", max_frame_side, " a side");
    Entry entry;
    entry.name = line.words[0];
    const auto* model = std::ranges::find(colmap_models, line.words[1], &ColmapModel::name);
    if (model == colmap_models.end()) {
        entry.refusal = concat(line.file, ":", line.number, ": camera ", entry.name, " has the model ", line.words[1],
                               ", expected a pinhole, RADIAL or OPENCV model: undistort the pictures first");
        return entry;
    }
    const std::vector<double> p = line.values(4, line.words.size() - 4);
    const size_t center = model->focal_lengths;
    if (p.size() != center + 2 + model->distortion_terms)
        line.fail(model->name, " has ", p.size(), " parameters, expected ", center + 2 + model->distortion_terms);
    // COLMAP's first pixel has its centre at 0.5.
    set_lens(entry, pinhole(p[0], p[center - 1], p[center] - 0.5, p[center + 1] - 0.5),
             {static_cast<int>(sides[0]), static_cast<int>(sides[1])});
    entry.camera.distortion = first_values<DM_DISTORTION_TERMS>(std::span(p).subspan(center + 2));
    return entry;
}

std::vector<Entry> read_colmap_images(Lines images, const std::vector<Entry>& lenses)
{
    std::map<std::string_view, const Entry*> by_id;
    for (const Entry& lens : lenses)
        by_id[lens.name] = &lens;
    std::vector<Entry> entries;
    for (const TextLine& line : images) {
        // An image's second line lists its points in threes, and is blank if it has none.
        if (line.words.size() % 3 == 0 && parse_number(line.words.back()))
            continue;
        const std::vector<double> v = line.values(1, 8);
        if (line.words.size() < 10)
            line.fail("the line ends before the image's name");
        const auto lens = by_id.find(line.words[8]);
        if (lens == by_id.end())
            line.fail("camera ", line.words[8], " is not in cameras.txt");
        Entry& entry = entries.emplace_back(*lens->second);
        entry.name.assign(line.words[9].begin(), line.words.back().end());
        set_pose(entry, {rotation_from_quaternion(v[0], v[1], v[2], v[3]), {v[4], v[5], v[6]}},
                 concat(line.file, ":", line.number, ": the quaternion"));
    }
    // The file's own order is that of a hash table.
    std::ranges::stable_sort(entries, natural_less, &Entry::name);
    return entries;
}

} // namespace

Calibration read_colmap(Lines lines, bool are_images, const Origin& origin)
{
    const std::optional<Sibling> sibling = are_images ? read_sibling(origin, "images", "cameras", "cameras.txt")
                                                      : read_sibling(origin, "cameras", "images", "images.txt");
    if (!sibling && are_images)
        fail_data(origin.file, ": COLMAP's images need cameras.txt in the same folder");
    const std::vector<TextLine> others =
        sibling ? split_lines(sibling->text, sibling->file, '#') : std::vector<TextLine>{};
    std::vector<Entry> lenses;
    for (const TextLine& line : are_images ? Lines(others) : lines)
        lenses.push_back(read_colmap_lens(line));
    if (sibling)
        return make_calibration("COLMAP", read_colmap_images(are_images ? lines : Lines(others), lenses));
    origin.options.warn(origin.file + ": there is no images.txt beside it, so the cameras have no poses");
    return make_calibration("COLMAP", std::move(lenses));
}

} // namespace dm::calibration
