// A capture's `model` and `motion` files as side data, and back. Times are seconds from the capture's first frame.
#pragma once

#include "model/body/pose.h"
#include "model/motion/model_file.h"

#include <map>

namespace dm {

class Performance {
public:
    /// Either may be null. With no model the actors have the built-in body. A mesh serves every actor of the motion.
    /// Throws if a file is malformed or the motion does not fit the model.
    Performance(const Asset* model, const Asset* motion);
    Performance(Performance&&) noexcept;
    Performance& operator=(Performance&&) noexcept;
    ~Performance();

    /// When the motion's last frame ends; 0 with no motion.
    [[nodiscard]] double duration() const;
    /// Empty from duration() on, and while no actor is present.
    [[nodiscard]] Bytes pose_side_data(double time) const;
    /// Empty with no model.
    [[nodiscard]] const Bytes& model_side_data(double time) const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// Collects side data, for files from which Performance gives the same side data at multiples of the frame time.
class PerformanceRecorder {
public:
    /// Call it for each frame in turn. Either may be empty.
    void add_frame(ByteSpan pose, ByteSpan model);

    /// A .bvh file; empty if no frame had a pose.
    [[nodiscard]] std::string motion_file(double frame_time) const;
    /// A .json file; empty if no frame had a model.
    [[nodiscard]] std::string model_file(double frame_time) const;

private:
    ModelCache models_;
    std::map<size_t, Model> changes_{{0, {}}}; ///< by frame
    std::map<uint32_t, Skeleton> skeletons_;
    std::vector<Pose> poses_;
};

} // namespace dm
