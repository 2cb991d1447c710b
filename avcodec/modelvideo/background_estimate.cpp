#include "avcodec/modelvideo/background_estimate.h"

#include "avcodec/modelvideo/blocks.h"
#include "avcodec/modelvideo/mean_plane.h"

namespace dm::modelvideo {
namespace {

constexpr size_t max_sightings = 16;
constexpr int cover_shift = 2;

enum Cover : uint8_t { cover_none, cover_near, cover_actor };

struct Sighting {
    const Picture* picture;
    Plane<uint8_t> cover;
};

Plane<uint8_t> cover_of(const SourceFrame& frame, int view, Raster& raster)
{
    Plane<uint8_t> cover(in_cells(frame.views[view].size(), cover_shift));
    if (!frame.draw(view, raster))
        return cover;
    for_each_position(cover.size(),
                      [&](int x, int y) { cover(x, y) = raster.triangle(4 * x + 2, 4 * y + 2) != no_triangle; });
    // Hair, clothes and errors of the fit grow with the actor.
    const int margin = std::clamp(std::max(raster.bounds().width, raster.bounds().height) / 100, 1, 12);
    const Plane<uint8_t> near = dilated(cover, margin);
    std::ranges::transform(cover, near, cover.begin(), std::plus{});
    return cover;
}

/// Sorts each column of the rows, by odd-even transposition, which vectorises.
void sort_columns(Plane<uint8_t>& rows)
{
    for (int pass = 0; pass < rows.height(); ++pass) {
        for (int y = pass % 2; y + 1 < rows.height(); y += 2) {
            uint8_t* upper = rows.row(y);
            uint8_t* lower = rows.row(y + 1);
            for (int x = 0, width = rows.width(); x < width; ++x) {
                const uint8_t first = upper[x];
                const uint8_t second = lower[x];
                upper[x] = std::min(first, second);
                lower[x] = std::max(first, second);
            }
        }
    }
}

MeanPlane middle_means(const std::vector<Sighting>& sightings, const Plane<uint8_t>& least_cover, int plane, Size size)
{
    const int shift = cover_shift - plane_shift(plane);
    MeanPlane means(size);
    Plane<uint8_t> values({size.width, static_cast<int>(sightings.size())});
    std::vector<int> counts;
    for (int y = 0; y < size.height; ++y) {
        counts.assign(least_cover.width(), values.height());
        for (int index = 0; index < values.height(); ++index) {
            std::copy_n(sightings[index].picture->planes[plane].row(y), size.width, values.row(index));
            for (int cell = 0; cell < least_cover.width(); ++cell) {
                if (sightings[index].cover(cell, y >> shift) > least_cover(cell, y >> shift)) {
                    values.view().crop(clipped({cell << shift, index, 1 << shift, 1}, values.size())).fill(255);
                    --counts[cell];
                }
            }
        }
        sort_columns(values);
        for (int x = 0; x < size.width; ++x) {
            const int count = counts[x >> shift];
            const int dropped = (count + 1) / 4;
            int sum = 0;
            for (int rank = dropped; rank < count - dropped; ++rank)
                sum += values(x, rank);
            means(x, y) = {static_cast<float>(sum), static_cast<float>(count - 2 * dropped)};
        }
    }
    return means;
}

} // namespace

Picture estimate_background(const Shot& shot, int view)
{
    Shot present;
    std::ranges::copy_if(shot, std::back_inserter(present),
                         [&](const SourceFrame* frame) { return !frame->rig.views[view].missing; });
    Picture background(shot.front()->views[view].size());
    Plane<uint8_t> least_cover(in_cells(background.size(), cover_shift), cover_near);
    std::vector<Sighting> sightings;
    Raster raster;
    for (size_t index = 0, count = std::min(present.size(), max_sightings); index < count; ++index) {
        const SourceFrame& frame = *present[index * (present.size() - 1) / std::max<size_t>(count - 1, 1)];
        sightings.push_back({&frame.views[view], cover_of(frame, view, raster)});
        std::ranges::transform(least_cover, sightings.back().cover, least_cover.begin(), std::ranges::min);
    }
    for (int plane = 0; plane < plane_count; ++plane)
        background.planes[plane] =
            filled_means(middle_means(sightings, least_cover, plane, background.planes[plane].size()));
    return background;
}

} // namespace dm::modelvideo
