#pragma once

#include "avcodec/proxydepth/picture_coder.h"
#include "avcodec/proxydepth/predictive/guide.h"
#include "avcodec/proxydepth/predictive/view_warp.h"

namespace dm::proxydepth {

/// The first byte of a picture: what its tiles may predict from, beside their own past.
enum PictureTool : uint8_t { tool_proxy = 1, tool_other_views = 2 };

/// Codes a picture's tiles in an order that gives each what it may predict from.
class TileRunner {
public:
    /// Codes one tile, and returns its state. The sources are null if there are none.
    using Job = std::function<const TileState&(size_t tile, const GuideSources* sources)>;
    using TileTest = std::function<bool(size_t tile)>;

    TileRunner(const Executor& executor, const Sequence& sequence) : executor_(executor), sequence_(sequence) {}

    /// Runs the job for the tiles that are wanted, and for those that they depend on. The proxy is drawn only into
    /// views with a tile that may be guided.
    void run(const PictureContext& context, unsigned tools, const std::function<bool(const Rect&)>& wants,
             const TileTest& may_be_guided, const Job& job);

    [[nodiscard]] const Sequence& sequence() const { return sequence_; }

private:
    struct Task {
        size_t tile;
        int view; ///< the one that holds the whole tile, or -1
        const TileState* state = nullptr;
    };

    [[nodiscard]] std::vector<Task> find_tasks(const Rig& rig, unsigned tools,
                                               const std::function<bool(const Rect&)>& wants) const;
    void draw_proxy(const PictureContext& context, bool is_used, std::span<const Task> tasks,
                    const TileTest& may_be_guided);
    [[nodiscard]] PlaneView<const uint16_t> warp_into(int view, const Rig& rig, std::span<const Task> done);
    void run_task(Task& task, const Rig& rig, PlaneView<const uint16_t> other_view, const Job& job) const;

    const Executor& executor_;
    Sequence sequence_;
    ProxyViews proxy_views_;
    bool used_proxy_ = false;
    std::vector<const ProxyView*> proxies_; ///< per view
    Rig warps_rig_;
    std::vector<std::optional<ViewWarp>> warps_; ///< per target view
    Plane<uint16_t> warped_;
};

} // namespace dm::proxydepth
