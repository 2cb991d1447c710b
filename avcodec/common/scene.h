// Carries the side data inside a codec's packets, because containers drop side data that they do not know.
#pragma once

#include "avcodec/common/chunk.h"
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
    /// Appends chunks for what differs from the last frame; for a key frame, for everything.
    /// Returns the scene as the decoder will have it: predict from that one.
    const Scene& write(const Scene& scene, bool is_key, Bytes& packet);

private:
    Scene sent_;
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
};

} // namespace dm
