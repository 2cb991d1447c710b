// Carries the side data inside a codec's packets, because containers drop side data that they do not know.
#pragma once

#include "avcodec/common/chunk.h"
#include "avcodec/common/pose_coder.h"
#include "avutil/frame.h"

namespace dm {

/// The side data of one frame, each in the layout of model/side_data.h, or empty.
struct Scene {
    Bytes rig;
    Bytes pose;
    Bytes model;

    static Scene of(const Frame& frame);
    void attach_to(const Frame& frame) const;

    bool operator==(const Scene&) const = default;
};

class SceneWriter {
public:
    explicit SceneWriter(PosePacking packing = PosePacking::predicted) : packing_(packing) {}

    /// Appends chunks for what differs from the last frame; for a key frame, for everything.
    /// Returns the scene as the decoder will have it: predict from that one.
    const Scene& write(const Scene& scene, bool is_key, Bytes& packet);

private:
    void write_model(const Bytes& side_data, Bytes& packet);

    PosePacking packing_;
    Scene sent_;
    Model model_;
    PoseCoder poses_;
};

class SceneReader {
public:
    /// Call it before each frame's chunks.
    void start_frame(bool is_key);
    /// Returns false if the chunk is not one of the scene's.
    bool read(const Chunk& chunk);
    [[nodiscard]] const Scene& scene() const { return scene_; }

private:
    Scene scene_;
    Model model_;
    PoseCoder poses_;
    unsigned types_read_ = 0; ///< in this frame, a bit for each
};

} // namespace dm
