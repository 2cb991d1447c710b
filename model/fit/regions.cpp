#include "model/fit/regions.h"

namespace dm::fit {
namespace {

constexpr int scan_reach = 7;       // steps to each side of an outline
constexpr float scan_step = 0.009F; // metres, at the finest
constexpr float depth_gap = 0.09F;  // surfaces farther apart than this are different regions
constexpr float outline_slack = 0.012F;
constexpr float unseen_color = 3e-4F;

} // namespace

/// The pixels along the normal of one point of an outline.
class RegionTracker::Scan {
public:
    Scan(const RegionTracker& tracker, const ColorScene& scene, int view, const Vec3& image, const Vec2& step)
        : tracker_(tracker), view_(scene.views[view]), layers_(tracker.canvases_[view].layers), index_(view),
          image_(image), step_(step)
    {
    }

    /// The mean and variance, in steps outwards, of where the outline of `own` is. None if this is no visible outline.
    [[nodiscard]] std::optional<Vec2> locate(const Layer& own) const
    {
        const Layer& behind = layer(1.5F);
        if (behind.z < image_.z() + depth_gap || layer(-0.5F).z < image_.z() - depth_gap)
            return std::nullopt;
        std::array<float, 2 * scan_reach + 1> scores{};
        for (int at = 0; at < 2 * scan_reach; ++at)
            scores[at + 1] = scores[at] + evidence(static_cast<float>(at - scan_reach) + 0.5F, own, behind);
        const float best = std::ranges::max(scores);
        Vec3 moments = Vec3::Zero();
        for (int at = 0; at <= 2 * scan_reach; ++at) {
            const auto place = static_cast<float>(at - scan_reach);
            moments += std::exp(scores[at] - best - square(place / scan_reach)) * Vec3(1, place, place * place);
        }
        const float mean = moments[1] / moments[0];
        return Vec2(mean, std::max(0.0F, moments[2] / moments[0] - square(mean)));
    }

    /// A sharp edge has no skin that is seen side on, so its outline is found in the drawing. If one passes close by,
    /// moves `image` onto it and returns the way out, in pixels.
    static std::optional<Vec2> snap_to_outline(const Plane<Layer>& layers, Vec3& image)
    {
        constexpr float reach = 2.5F;
        const auto is_beyond = [&](const Vec2& offset) {
            const Vec2 at = image.head<2>() + offset;
            return layers(pixel_of(std::clamp<float>(at.x(), 0, layers.width() - 1)),
                          pixel_of(std::clamp<float>(at.y(), 0, layers.height() - 1)))
                       .z > image.z() + 2 * depth_gap;
        };
        Vec2 out = Vec2::Zero();
        for (int turn = 0; turn < 16; ++turn) {
            const float angle = static_cast<float>(turn) * pi / 8;
            if (const Vec2 way(std::cos(angle), std::sin(angle)); is_beyond(reach * way))
                out += way;
        }
        if (out.norm() < 2.5F)
            return std::nullopt;
        out.normalize();
        int quarters = 0;
        while (quarters < 12 && !is_beyond(0.25F * static_cast<float>(quarters) * out))
            ++quarters;
        image.head<2>() += 0.25F * static_cast<float>(quarters) * out;
        return out;
    }

private:
    [[nodiscard]] std::pair<int, int> pixel(float steps) const
    {
        const Vec2 at = image_.head<2>() + steps * step_;
        return {pixel_of(std::clamp<float>(at.x(), 0, layers_.width() - 1)),
                pixel_of(std::clamp<float>(at.y(), 0, layers_.height() - 1))};
    }

    [[nodiscard]] const Layer& layer(float steps) const
    {
        const auto [x, y] = pixel(steps);
        return layers_(x, y);
    }

    [[nodiscard]] float odds(const Layer& region, int x, int y) const
    {
        if (view_.masked)
            return (region.actor >= 0) == (view_.belief(x, y) > 0) ? 1 : 0.01F;
        if (region.actor < 0)
            return view_.room_odds(x, y);
        const int bin = view_.bins(x, y);
        const Palette& part = (*tracker_.drawn_palettes_[region.actor])[index_ * max_bones + region.bone];
        return (part.empty() ? view_.people[bin] : 0.75F * part[bin] + 0.25F * view_.people[bin]) + unseen_color;
    }

    /// The log odds that a pixel shows `own` rather than what would be there without it.
    [[nodiscard]] float evidence(float steps, const Layer& own, const Layer& behind) const
    {
        const auto [x, y] = pixel(steps);
        const Layer& drawn = layers_(x, y);
        const bool level = std::abs(drawn.z - image_.z()) < (steps < 0 ? 2 : 1) * depth_gap;
        // Beyond a thin limb's other side, or at the next limb, the pixels speak of another outline.
        if (steps < -1 ? !level : steps > 1 && drawn.z < image_.z() + depth_gap)
            return 0;
        const Layer& other = steps > 1.5F ? drawn : behind;
        const float trust = other.actor < 0 ? 0.8F : 0.4F;
        return trust * std::clamp(std::log(odds(own, x, y) / odds(other, x, y)), -2.0F, 2.0F);
    }

    const RegionTracker& tracker_;
    const ColorView& view_;
    const Plane<Layer>& layers_;
    int index_;
    Vec3 image_;
    Vec2 step_;
};

void RegionTracker::draw(const ColorScene& scene, std::span<Actor> actors, bool only_found)
{
    Surface surface;
    std::vector<Layer> owners;
    drawn_palettes_.clear();
    for (Actor& actor : actors) {
        const auto index = static_cast<int16_t>(drawn_palettes_.size());
        drawn_palettes_.push_back(&palettes_[actor.pose.id]);
        drawn_palettes_.back()->resize(scene.views.size() * max_bones);
        if (only_found && !actor.is_found())
            continue;
        if (actor.puppet->shape_terms > 0)
            actor.mesh = rigging_.body_of(actor.fit.stance.proportions, 0).build();
        ActorPose pose = actor.pose;
        rigging_.write_pose(actor.fit.stance, pose);
        surface.add(actor.mesh, pose);
        for (size_t triangle = 0; triangle < actor.mesh->triangles.size(); ++triangle)
            owners.push_back({index, static_cast<int16_t>(rigging_.bone_of(actor.mesh->part(triangle)))});
    }

    canvases_.resize(scene.views.size());
    executor_.run(static_cast<int>(canvases_.size()), [&](int view) {
        auto& [raster, layers] = canvases_[view];
        const Lens& lens = scene.sights[view].lens;
        if (layers.size() != lens.size())
            layers = Plane<Layer>(lens.size());
        else
            layers.view().crop(raster.bounds()).fill({});
        raster.draw(surface, FixedCamera(lens.camera(), lens.size()));
        const Rect& box = raster.bounds();
        for (int y = box.y; y < box.y + box.height; ++y)
            for (int x = box.x; x < box.x + box.width; ++x)
                if (const int triangle = raster.triangle(x, y); triangle != no_triangle)
                    layers(x, y) = {owners[triangle].actor, owners[triangle].bone,
                                    static_cast<float>(to_metres(raster.depth(x, y)))};
    });
}

std::vector<RegionTracker::Pull> RegionTracker::outline_pulls(const ColorScene& scene, const Figure& figure, int actor,
                                                              float stride) const
{
    std::vector<Pull> pulls;
    for (int view = 0; view < std::ssize(scene.views); ++view) {
        const Lens& lens = scene.sights[view].lens;
        for (int sample = 0; scene.views[view].picture && sample < figure.size(); ++sample) {
            const Vec3 ray = (figure.position(sample) - lens.center()).normalized();
            const float facing = ray.dot(figure.normal(sample));
            Vec3 image, beside;
            const bool side_on = std::abs(facing) < 0.25F;
            if ((!side_on && (facing > 0 || figure.puppet().is_human())) ||
                !lens.project(figure.position(sample), image))
                continue;
            const Vec3 start = image;
            Vec3 outward = figure.normal(sample);
            if (!side_on) {
                const std::optional<Vec2> way = Scan::snap_to_outline(canvases_[view].layers, image);
                if (!way)
                    continue;
                outward = lens.shift(*way);
            }
            outward = (outward - outward.dot(ray) * ray).normalized();
            const float step = stride * std::max(scan_step, 0.8F * image.z() / lens.focal());
            if (!lens.project(figure.position(sample) + step * outward, beside))
                continue;
            const Scan scan(*this, scene, view, image, (beside - start).head<2>());
            if (const auto place =
                    scan.locate({static_cast<int16_t>(actor), static_cast<int16_t>(figure.bone(sample))}))
                pulls.push_back({sample, outward, place->x() * step, place->y() * square(step)});
        }
    }
    return pulls;
}

void RegionTracker::refine(const ColorScene& scene, std::span<Actor> actors, int iterations)
{
    for (int iteration = 0; iteration < iterations && !actors.empty(); ++iteration) {
        draw(scene, actors, false);
        const float stride = 3 * iteration < iterations ? 2 : 1;
        executor_.run(static_cast<int>(actors.size()), [&](int index) {
            Actor& actor = actors[index];
            Stance& stance = actor.fit.stance;
            Figure figure(*actor.puppet, actor.puppet->fine);
            figure.pose(stance);
            Priors priors = actor.tracking_priors();
            priors.shape_weight = 0.002F;
            if (scene.views.size() == 1)
                priors.scale_weight = infinity;
            Equations equations(figure, stance, priors);
            const std::vector<Pull> pulls = outline_pulls(scene, figure, index, stride);
            std::vector<float> misses;
            for (const Pull& pull : pulls) {
                const float variance = pull.variance + square(stride * outline_slack);
                const float weight = 0.5F * square(stride) / (variance + 0.2F * square(pull.distance));
                equations.pull_skin(pull.sample, pull.direction, pull.distance,
                                    weight / static_cast<float>(pulls.size()));
                misses.push_back(std::abs(pull.distance));
            }
            repel_limbs(*actor.puppet, figure.armature(), &equations);
            const Proportions before = stance.proportions;
            stance = equations.solve();
            // The shape settles over many frames, each of which shows only some of it.
            stance.proportions =
                before + (stance.proportions - before) / (10 + 0.3F * static_cast<float>(actor.frames));
            actor.fit.verdict.error = median_of(misses);
        });
    }
}

void RegionTracker::judge(const ColorScene& scene, std::span<Actor> actors)
{
    draw(scene, actors, false);
    struct Count {
        float drawn = 0, confirmed = 0, denied = 0;
    };
    std::vector<Count> counts(actors.size());
    for (size_t view = 0; view < canvases_.size(); ++view) {
        auto belief = scene.views[view].belief.begin();
        for (const Layer& layer : canvases_[view].layers) {
            if (layer.actor >= 0 && scene.views[view].picture) {
                counts[layer.actor].drawn += 1;
                counts[layer.actor].confirmed += *belief > 0 ? 1 : 0;
                counts[layer.actor].denied += *belief < -1 ? 1 : 0;
            }
            ++belief;
        }
    }
    for (size_t index = 0; index < actors.size(); ++index) {
        const float drawn = std::max(counts[index].drawn, 30.0F);
        actors[index].fit.verdict.covered = counts[index].confirmed / drawn;
        actors[index].fit.verdict.trespassing = 0.5F * counts[index].denied / drawn;
    }
}

Plane<float> RegionTracker::clearance(const Lens& lens, int view) const
{
    const Plane<Layer>& layers = canvases_[view].layers;
    Plane<uint8_t> inside(layers.size());
    float z = infinity;
    std::ranges::transform(layers, inside.begin(), [&](const Layer& layer) {
        z = std::min(z, layer.z);
        return layer.actor >= 0;
    });
    Plane<float> distances(layers.size(), infinity);
    if (z == infinity)
        return distances;
    const float pixel_size = z / lens.focal();
    Plane<uint8_t> outside(layers.size());
    std::ranges::transform(inside, outside.begin(), std::logical_not{});
    const NearestPixels to_inside(inside, static_cast<int>(std::min(0.5F / pixel_size, 1e4F)));
    const NearestPixels to_outside(outside, to_inside.box());
    const Rect& box = to_inside.box();
    for (int y = box.y; y < box.y + box.height; ++y)
        for (int x = box.x; x < box.x + box.width; ++x) {
            const float pixels = ((inside(x, y) ? to_outside : to_inside).of(x, y) - Vec2(x, y)).norm() - 0.5F;
            distances(x, y) = (inside(x, y) ? -pixels : pixels) * pixel_size;
        }
    return distances;
}

void RegionTracker::learn_parts(const ColorView& view, int index, const Plane<float>& clearance)
{
    std::vector<std::vector<uint16_t>> seen(drawn_palettes_.size() * max_bones);
    const auto& [raster, layers] = canvases_[index];
    const Rect& box = raster.bounds();
    for (int y = box.y; y < box.y + box.height; ++y)
        for (int x = box.x; x < box.x + box.width; ++x)
            if (const Layer& layer = layers(x, y);
                layer.actor >= 0 && (view.belief(x, y) > 0 || clearance(x, y) < -0.03F))
                seen[layer.actor * max_bones + layer.bone].push_back(view.bins(x, y));
    for (size_t part = 0; part < seen.size(); ++part)
        (*drawn_palettes_[part / max_bones])[index * max_bones + part % max_bones].learn(seen[part], 0.1F);
}

void RegionTracker::learn(ColorScene& scene, std::span<Actor> actors, float elapsed)
{
    draw(scene, actors, true);
    executor_.run(static_cast<int>(canvases_.size()), [&](int view) {
        if (!scene.views[view].picture || scene.views[view].masked)
            return;
        const Plane<float> distances = clearance(scene.sights[view].lens, view);
        learn_parts(scene.views[view], view, distances);
        scene.learn(view, distances, elapsed);
    });
}

} // namespace dm::fit
