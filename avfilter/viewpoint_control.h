#pragma once

#include "avfilter/viewpoint_options.h"
#include "avutil/host.h"
#include "model/viewpoint_path.h"

namespace dm {

/// A viewpoint at one instant, with the parts it is made of.
struct Viewpoint {
    int view = 0;
    Camera start; ///< at the output's size
    Stage stage;
    Orbit orbit;

    [[nodiscard]] Camera camera() const { return orbit_camera(start, stage, orbit); }
    /// The rig of a picture drawn from here: that one camera, with the content and depth encoding of `source`.
    [[nodiscard]] Rig rig(const Rig& source) const;
};

/// Turns the viewpoint options, which commands may change, into a camera for each frame.
class ViewpointControl {
public:
    /// The camera z of the subject in a view. It is asked only if the cameras do not converge, once for each view.
    using SubjectDepth = std::function<double(int view)>;

    /// Both outlive the control. Reads the path file.
    ViewpointControl(const Host& host, const DMViewpointOptions& options);

    /// False if the user gave none of the options.
    [[nodiscard]] bool is_set() const;

    /// Fixes the output's size, from `size` or else from the view, and returns the rig to announce on the link.
    Rig configure(const Rig& rig);
    /// Fixes the output's size where the rig is not known before the first frame.
    void set_size(Size size) { size_ = size; }

    /// The viewpoint of the next frame. After a bad command it warns, and stays where it was.
    Viewpoint next(const Rig& rig, double time, const SubjectDepth& subject_depth);

private:
    void load_path();
    [[nodiscard]] std::string option_text() const;
    [[nodiscard]] int choose_view(const Rig& rig, double time) const;
    [[nodiscard]] double number(const char* option, const char* expression, double time) const;
    [[nodiscard]] std::array<double, 3> triple(const char* option, const std::string& text, double time) const;
    Stage find_stage(const Rig& rig, int view, double time, const SubjectDepth& subject_depth);
    Viewpoint evaluate(const Rig& rig, double time, const SubjectDepth& subject_depth);

    const Host& host_;
    const DMViewpointOptions& options_;
    Size size_;
    int64_t frame_number_ = 0;
    std::string path_name_;
    std::optional<ViewpointPath> path_;
    std::vector<double> subject_depths_;
    std::optional<Viewpoint> last_;
    std::string accepted_text_, refused_text_;
};

} // namespace dm
