#include "model/fit/color_scene.h"

#include "model/fit/hull.h"

namespace dm::fit {
namespace {

constexpr float color_noise = 4.5F;
constexpr float least_denial = 0.3F;    // of sure_empty, for a pixel whose background is unknown
constexpr float safe_clearance = 0.06F; // beyond it, a pixel is not a person's even if the fit is a little off
constexpr float seconds_to_absorb = 1;

/// The mean of each 3x3 square, in place.
void blur(Plane<float>& plane)
{
    const int width = plane.width();
    std::vector<float> above(plane.row(0), plane.row(0) + width);
    std::vector<float> columns(width + 2);
    for (int y = 0; y < plane.height(); ++y) {
        float* row = plane.row(y);
        const float* below = plane.row(std::min(y + 1, plane.height() - 1));
        for (int x = 0; x < width; ++x)
            columns[x + 1] = above[x] + row[x] + below[x];
        columns[0] = columns[1];
        columns[width + 1] = columns[width];
        std::copy_n(row, width, above.begin());
        for (int x = 0; x < width; ++x)
            row[x] = (columns[x] + columns[x + 1] + columns[x + 2]) * (1.0F / 9);
    }
}

void learn_clear_pixel(const ColorView& view, const Yuv& color, float belief, float elapsed, BackdropPixel& known)
{
    if (known.trust > 0 && color_difference(color, known.color) < 2.5F * color_noise) {
        for (int channel = 0; channel < 3; ++channel)
            known.color[channel] += (color[channel] > known.color[channel]) - (color[channel] < known.color[channel]);
        known = {known.color, std::min(1.0F, known.trust + 0.2F), 0};
        return;
    }
    known.doubted_for += elapsed;
    // A person's colour in the backdrop is the ghost of where they stood; one in the picture may be a lost limb.
    const float odds = people_odds(view.people, view.room, color);
    const bool replace = known.trust == 0
                             ? odds < 2 || belief <= 0
                             : odds < 1 && people_odds(view.people, view.room, known.color) > 3 * odds + 0.5F;
    if (replace || known.doubted_for > seconds_to_absorb)
        known = {color, 0.6F, 0};
}

} // namespace

void ColorScene::set_cameras(const ColorFrame& frame)
{
    views.resize(frame.views.size());
    sights.resize(views.size());
    for (size_t index = 0; index < views.size(); ++index) {
        Camera camera =
            reduced_view(frame.rig.views[index], frame.step, (frame.step - 1) / 2.0).camera.value_or(Camera{});
        for (double& coordinate : camera.t)
            coordinate *= unit_;
        if (camera != sights[index].lens.camera()) {
            sights[index].lens = Lens(camera);
            views[index].backdrop = Backdrop(camera.size);
        }
    }
}

void ColorScene::guess_backdrops(std::span<const ColorFrame> frames)
{
    set_cameras(frames.front());
    executor_.run(static_cast<int>(views.size()), [&](int index) {
        std::vector<const Plane<Yuv>*> pictures;
        for (const ColorFrame& frame : frames)
            if (const View& view = frame.rig.views[index];
                !view.missing && view.camera == frames[0].rig.views[index].camera)
                pictures.push_back(&frame.views[index]);
        if (!pictures.empty())
            views[index].backdrop = guess_backdrop(pictures, views[index].people, views[index].room);
    });
}

void ColorScene::load(const ColorFrame& frame, const MaskFrame* mask)
{
    set_cameras(frame);
    executor_.run(static_cast<int>(views.size()), [&](int index) {
        ColorView& view = views[index];
        const Size size = frame.views[index].size();
        view.picture = frame.rig.views[index].missing ? nullptr : &frame.views[index];
        view.bins.resize(size);
        view.room_odds.resize(size);
        view.belief.resize(size);
        std::ranges::transform(frame.views[index], view.bins.begin(), Palette::bin_of);
        view.masked = mask && !mask->rig.views[index].missing;
        if (view.masked)
            read_mask(*mask, index);
    });
    find_silhouettes();
}

void ColorScene::read_mask(const MaskFrame& mask, int index)
{
    const PlaneView<const uint8_t> samples = mask.samples.crop(mask.rig.views[index].rect);
    Plane<float>& belief = views[index].belief;
    for (int y = 0; y < belief.height(); ++y)
        for (int x = 0; x < belief.width(); ++x) {
            const uint8_t sample = samples((2 * x + 1) * samples.width() / (2 * belief.width()),
                                           (2 * y + 1) * samples.height() / (2 * belief.height()));
            belief(x, y) = sample > 127 ? 1 : sure_empty;
        }
}

void ColorScene::weigh_pixels(int index)
{
    static const auto match_odds = [] {
        std::array<float, 32> table{};
        for (size_t difference = 0; difference < table.size(); ++difference)
            table[difference] = 0.5F * std::exp(-0.5F * square(static_cast<float>(difference) / color_noise));
        return table;
    }();
    ColorView& view = views[index];
    for (int y = 0; y < view.bins.height(); ++y)
        for (int x = 0; x < view.bins.width(); ++x) {
            const BackdropPixel& known = view.backdrop(x, y);
            const int bin = view.bins(x, y);
            const float difference = std::min(color_difference((*view.picture)(x, y), known.color), 31.0F);
            const float room = view.room_odds(x, y) = known.trust * match_odds[static_cast<int>(difference)] +
                                                      (1.03F - known.trust) * view.room[bin] + 0.1F * rare_color;
            const float ratio = (view.people[bin] + 3 * rare_color) / room;
            view.belief(x, y) = ratio < 0.03F ? sure_empty : std::min(0.6F * std::log(ratio), 1.0F);
            view.belief(x, y) =
                std::max(view.belief(x, y), sure_empty * (least_denial + (1 - least_denial) * known.trust));
        }
    blur(view.belief);
}

void ColorScene::mark_silhouette(int index)
{
    const ColorView& view = views[index];
    Sight& sight = sights[index];
    sight.clear.resize(view.belief.size());
    sight.silhouette.resize(view.belief.size());
    std::ranges::transform(view.belief, sight.silhouette.begin(), [](float belief) { return belief > -0.3F; });
    std::ranges::transform(view.belief, sight.clear.begin(),
                           [](float belief) { return belief > -0.4F ? 0 : infinity; });
    sight.void_certainty = view.picture ? 1 : 0;
    sight.index_silhouette();
}

void ColorScene::find_silhouettes()
{
    executor_.run(static_cast<int>(views.size()), [&](int index) {
        if (views[index].picture && !views[index].masked)
            weigh_pixels(index);
        mark_silhouette(index);
    });
    std::vector<Opinion> opinions;
    for (size_t index = 0; index < views.size(); ++index)
        if (views[index].picture)
            opinions.push_back({&sights[index].lens, &views[index].belief});
    cloud = carve_hull(opinions);
}

void ColorScene::learn(int index, const Plane<float>& clearance, float elapsed)
{
    ColorView& view = views[index];
    std::vector<uint16_t> room, people;
    for (int y = 0; y < clearance.height(); ++y)
        for (int x = 0; x < clearance.width(); ++x)
            if (clearance(x, y) < -0.015F)
                people.push_back(view.bins(x, y));
            else if (clearance(x, y) > safe_clearance && clearance(x, y) < 0.5F)
                room.push_back(view.bins(x, y));
    view.people.learn(people, 0.05F);
    view.room.learn(room, 0.1F);

    for (int y = 0; y < clearance.height(); ++y)
        for (int x = 0; x < clearance.width(); ++x) {
            BackdropPixel& known = view.backdrop(x, y);
            const Yuv& color = (*view.picture)(x, y);
            if (clearance(x, y) > safe_clearance)
                learn_clear_pixel(view, color, view.belief(x, y), elapsed, known);
            else if (clearance(x, y) < 0 && known.trust < 1 && people_odds(view.people, view.room, known.color) > 1.5F)
                known.trust = 0;
            else if (clearance(x, y) < -0.02F && color_difference(color, known.color) < 2.5F * color_noise &&
                     people_odds(view.people, view.room, color) > 3)
                known.trust = 0.5F * known.trust;
        }
}

} // namespace dm::fit
