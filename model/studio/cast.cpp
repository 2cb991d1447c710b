#include "model/studio/cast.h"

#include "model/body/rotation.h"
#include "model/motion/likeness.h"
#include "model/motion/model_file.h"
#include "model/motion/motion_import.h"
#include "model/motion/retarget.h"
#include "model/studio/random.h"
#include "model/studio/stroll.h"

namespace dm {
namespace {

/// How far from its spot an actor may wander, in metres, so that it stays in view.
constexpr double stage_radius = 0.7;

/// To 0.09 degrees and 0.25 mm: finer than any fit, and cheaper to code.
ActorPose coarsened(ActorPose pose)
{
    for (int32_t& coordinate : pose.translation)
        coordinate = (coordinate + 8) & ~15;
    for (JointPose& joint : pose.joints)
        for (int16_t& angle : joint.angles)
            angle = static_cast<int16_t>((angle + 8) & ~15);
    return pose;
}

/// Many files start with one frame of a calibration pose, which no actor jumps out of.
double first_natural_time(const Motion& motion)
{
    const std::vector<Posture>& frames = motion.tracks[0].frames;
    const auto jump = [&](size_t from) {
        double sum = 0;
        for (size_t joint = 0; joint < frames[from].joints.size(); ++joint)
            sum += frames[from].joints[joint].rotation.angularDistance(frames[from + 1].joints[joint].rotation);
        return sum / static_cast<double>(frames[from].joints.size());
    };
    return frames.size() > 3 && jump(0) > 0.3 && jump(0) > 3 * jump(2) ? motion.frame_time : 0;
}

} // namespace

class Cast::Director {
public:
    explicit Director(const CastSettings& chosen) : settings(chosen)
    {
        const Body body = load_body();
        mesh = body.build();
        humanoid_ = find_humanoid(rest_pose_of(mesh->joints));
        if (!settings.motion.empty()) {
            motion_ = import_motion(Asset::from_path(settings.motion));
            start_ = first_natural_time(motion_);
            to_actor_.emplace(motion_.tracks[0].rest, mesh->joints, Staging::upright, motion_.file);
        } else if (humanoid_) {
            to_actor_.emplace(rest_pose_of(human_), mesh->joints, Staging::upright, "the default motion");
        }
        Body proxy = body.mesh && !settings.exact_proxy ? stand_in() : body;
        for (; static_cast<int>(proxy.id) < settings.actors; ++proxy.id)
            proxy_model.bodies.push_back(proxy);
        find_marks();
    }

    /// Actor `index` on its own spot, with its own heading and its own start in the motion.
    [[nodiscard]] ActorPose staged(int index, double time) const
    {
        ActorPose pose = unstaged(time + 2.7 * index);
        Eigen::Vector3d place =
            (point_to_vector(pose.translation) - origin_).cwiseProduct(Eigen::Vector3d(travel_, 1, travel_));
        if (settings.actors > 1) {
            place.x() += 0.5 + 0.1 * settings.actors;
            const int turn = index * DM_TURN / settings.actors;
            place = angles_to_matrix({static_cast<int16_t>(turn), 0, 0}) * place;
            pose.joints[0].angles[0] = static_cast<int16_t>(pose.joints[0].angles[0] + turn);
        }
        pose.id = index;
        pose.translation = vector_to_point(place);
        return coarsened(std::move(pose));
    }

    [[nodiscard]] ActorPose proxy_of(const ActorPose& actor, int64_t frame) const
    {
        ActorPose pose = to_proxy_ ? (*to_proxy_)(posture_of(mesh->joints, actor), actor.id) : actor;
        KeyedRandom random{settings.seed, -1, actor.id, frame};
        for (JointPose& joint : pose.joints)
            for (int16_t& angle : joint.angles)
                angle =
                    static_cast<int16_t>(angle + std::lround(random.normal() * settings.joint_noise * DM_TURN / 360));
        return coarsened(std::move(pose));
    }

    CastSettings settings;
    std::shared_ptr<const Mesh> mesh;
    Appearance appearance;
    Model proxy_model;

private:
    Body load_body()
    {
        if (settings.model.empty())
            return {};
        const Asset asset = Asset::from_path(settings.model);
        if (asset.extension() != ".json")
            return {0, default_shape, std::make_shared<const Mesh>(import_mesh(asset, &appearance))};
        const std::vector<Body> bodies = import_model(asset)[0].model.bodies;
        return bodies.empty() ? Body{} : Body{0, bodies[0].shape, bodies[0].mesh};
    }

    Body stand_in()
    {
        if (!humanoid_)
            fail_usage(settings.model, mesh->joints.size() == 1 ? " has no skin" : " has no human skeleton",
                       ", so the built-in body cannot stand for it: set proxy=mesh to make the mesh its own proxy");
        const BodyShape shape = shape_like(*mesh, *humanoid_);
        to_proxy_.emplace(rest_pose_of(mesh->joints), human_skeleton(shape), Staging::same_world, settings.model);
        return {0, shape};
    }

    [[nodiscard]] double span() const { return motion_.tracks.empty() ? 8 : motion_.last_time() - start_; }

    [[nodiscard]] ActorPose unstaged(double time) const
    {
        if (!to_actor_) {
            ActorPose turning = ActorPose::rest(mesh->joints);
            turning.joints[0].angles[0] = static_cast<int16_t>(std::llround(time / span() * DM_TURN));
            return turning;
        }
        if (motion_.tracks.empty())
            return (*to_actor_)(posture_of(human_, stroll(human_, time)), 0);
        // Forwards, then backwards, so that it never jumps.
        const double within = span() > 0 ? std::abs(std::remainder(time, 2 * span())) : 0;
        const Posture posture = motion_.sample(motion_.tracks[0], start_ + within);
        if (posture.scale == 0)
            fail_data(motion_.file, ": its first actor is away at ", start_ + within,
                      " s, and the studio needs it throughout");
        return (*to_actor_)(posture, 0);
    }

    /// Finds the floor and the middle of the motion, and how much to shorten its travel.
    void find_marks()
    {
        constexpr int samples = 32;
        Eigen::AlignedBox3d path;
        std::vector<int32_t> soles;
        Surface surface;
        for (int sample = 0; sample < samples; ++sample) {
            const ActorPose pose = unstaged(span() * sample / samples);
            path.extend(point_to_vector(pose.translation));
            surface.clear();
            surface.add(mesh, pose);
            soles.push_back(std::ranges::min(surface.vertices, {}, [](const Point& point) { return point[1]; })[1]);
        }
        std::ranges::sort(soles);
        origin_ = {path.center().x(), to_metres(soles[samples / 4]), path.center().z()};
        const double reach = std::max(path.sizes().x(), path.sizes().z()) / 2;
        const double room = settings.actors > 1 ? stage_radius / 3 : stage_radius;
        travel_ = reach > room ? room / reach : 1;
    }

    Skeleton human_ = human_skeleton();
    std::optional<Humanoid> humanoid_;
    Motion motion_;
    double start_ = 0;
    std::optional<Retargeter> to_actor_, to_proxy_;
    Eigen::Vector3d origin_;
    double travel_ = 1;
};

Cast::Cast(const CastSettings& settings) : director_(std::make_unique<Director>(settings)) {}

Cast::~Cast() = default;

const Mesh& Cast::mesh() const
{
    return *director_->mesh;
}

const Appearance& Cast::appearance() const
{
    return director_->appearance;
}

const Model& Cast::proxy_model() const
{
    return director_->proxy_model;
}

Pose Cast::perform(int64_t frame, double time, Surface& seen) const
{
    Pose proxy;
    seen.clear();
    for (int index = 0; index < director_->settings.actors; ++index) {
        const ActorPose actor = director_->staged(index, time);
        seen.add(director_->mesh, actor);
        proxy.actors.push_back(director_->proxy_of(actor, frame));
    }
    return proxy;
}

} // namespace dm
