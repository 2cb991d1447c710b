#pragma once

#include "model/executor.h"
#include "model/fit/scene.h"
#include "model/unprojector.h"

namespace dm::fit {

/// Separates people from floor, walls and a static background that it learns, in depth views.
class DepthScene final : public Scene {
public:
    /// Only depths from `near` to `far` metres can be people.
    DepthScene(const Executor& executor, float near, float far) : executor_(executor), near_(near), far_(far) {}

    /// `mask` may be null. `elapsed` is the time since the last frame, in seconds.
    void load(const DepthFrame& frame, const MaskFrame* mask, float elapsed);
    bool include_background() override;
    [[nodiscard]] bool knows_background() const override;
    void outline(const Indices& subject) override;
    [[nodiscard]] float isolation() const override;
    [[nodiscard]] Cloud outline_lines() const override;
    /// Ends the frame: all but those points of the cloud may become background.
    void learn(const Indices& people);

private:
    struct Memory {
        float background = 0; // 0 if unknown
        float recent = 0;     // the last depth that was not the background's
        float age = 0;        // seconds for which it has been so; negative if it was a person's
    };
    struct Measurement {
        CloudPoint point;
        int x, y;
        int index; // in the cloud
    };
    struct Sensor {
        Unprojector unprojector;
        Plane<float> z;
        Plane<Memory> memory;
        Plane<uint8_t> allowed; // by the mask; empty without one
        std::vector<Measurement> measurements;
        bool fresh = true; // nothing is learned yet

        [[nodiscard]] Vec3 point(int x, int y) const;
        [[nodiscard]] std::optional<Vec3> facing(int x, int y, float pixel_size) const;
    };

    void load_view(const DepthFrame& frame, int index, int step);
    void apply_mask(const MaskView& mask, int index);
    void mark_clear_space(int index);
    void measure_view(int index, bool with_background, std::span<const Wall> excluded);
    void build_cloud(bool with_background, std::span<const Wall> excluded);
    void learn_view(int index, std::span<const uint8_t> is_person);
    [[nodiscard]] std::vector<uint8_t> flags_of(const Indices& points) const;

    const Executor& executor_;
    float near_, far_;
    float elapsed_ = 0;
    bool has_background_points_ = false;
    std::vector<Sensor> sensors_;
};

} // namespace dm::fit
