#include "avcodec/spiht4d/masks.h"

#include "avcodec/common/bilevel.h"

#include <atomic>

namespace dm::spiht4d {
namespace {

/// The texels that are in `lit` and not in `mask`, and the other way round.
std::pair<int64_t, int64_t> count_differences(PlaneView<const uint8_t> lit, PlaneView<const uint8_t> mask)
{
    std::pair<int64_t, int64_t> counts;
    for (int y = 0; y < lit.height(); ++y) {
        if (std::equal(lit.row(y), lit.row(y) + lit.width(), mask.row(y)))
            continue;
        for (int x = 0; x < lit.width(); ++x) {
            counts.first += lit(x, y) > mask(x, y);
            counts.second += lit(x, y) < mask(x, y);
        }
    }
    return counts;
}

void decode_sent_mask(ByteSpan data, PlaneView<uint8_t> mask)
{
    decode_jbig(data, mask);
    for (int y = 0; y < mask.height(); ++y)
        for (uint8_t& texel : std::span(mask.row(y), mask.width()))
            texel = texel ? 255 : 0;
}

/// Runs job(view, state) for each view, with a state per thread.
template <class State, class Job>
void for_each_view(const BlockHeader& header, std::vector<State>& states, const Executor& executor, const Job& job)
{
    const int views = static_cast<int>(header.views.size());
    const int threads = std::min(views, executor.thread_count());
    states.resize(threads);
    executor.run(threads, [&](int thread) {
        for (int view = thread; view < views; view += threads)
            job(view, states[thread]);
    });
}

} // namespace

std::string model_mask_problem(const Scene& scene)
{
    std::string problem = atlas_rig_problem(scene.rig.empty() ? Rig{} : Rig::from_side_data(scene.rig));
    if (problem.empty() && scene.pose.empty())
        problem = "the frame has no pose: give the manifest a motion, or run proxyfit before texatlas";
    return problem;
}

void find_lit_texels(const Frame& frame, const BlockHeader& header, int view, PlaneView<uint8_t> mask)
{
    const Rect rect = header.rect(view, 0);
    const uint8_t black = header.black();
    const Kernels& kernels = best_kernels();
    for (int y = 0; y < rect.height; ++y) {
        const uint8_t* row = frame.plane<const uint8_t>().row(rect.y + y);
        if (header.format_index == rgb_format)
            kernels.find_lit_rgb(row + 3 * rect.x, mask.row(y), rect.width);
        else
            std::transform(row + rect.x, row + rect.x + rect.width, mask.row(y),
                           [black](uint8_t luma) { return luma > black ? 255 : 0; });
    }
}

void MaskCoder::pose_model(const Scene& scene, const BlockHeader& header)
{
    rig_ = Rig::from_side_data(scene.rig);
    for (const CodedView& view : header.views)
        if (rig_.views.size() != header.views.size() || rig_.views[view.rig_index].rect != view.rect)
            fail_data("the rig and the block header describe different views");
    posed_ = cache_.scene(scene.model, scene.pose, header.views[0].rect.size());
}

void MaskCoder::draw_model_mask(const BlockHeader& header, int view, ViewState& state, PlaneView<uint8_t> mask) const
{
    if (const View& source = rig_.views[header.views[view].rig_index]; !source.missing)
        state.visibility.find(*posed_.atlas, posed_.surface, atlas_camera(source), mask);
}

Bytes MaskCoder::encode(const Frame& frame, const Scene& scene, DMSpihtMask mode, Block& block, int instant,
                        const Executor& executor)
{
    const BlockHeader& header = block.header;
    const bool has_model = mode != DM_SPIHT_MASK_JBIG && model_mask_problem(scene).empty();
    if (has_model)
        pose_model(scene, header);
    std::vector<Bytes> sent(header.views.size());
    std::atomic<int64_t> dropped = 0;
    for_each_view(header, states_, executor, [&](int view, ViewState& state) {
        const PlaneView<uint8_t> mask = block.new_mask(view, instant);
        state.lit.resize(mask.size());
        find_lit_texels(frame, header, view, state.lit);
        if (has_model) {
            draw_model_mask(header, view, state, mask);
            const auto [outside, black_inside] = count_differences(state.lit, mask);
            // Converting to YUV turns the darkest used texels black, which is no reason to pay for a mask.
            if (mode == DM_SPIHT_MASK_MODEL ||
                (outside == 0 && (black_inside == 0 || header.format_index != rgb_format))) {
                dropped += outside;
                return;
            }
        }
        mask.copy_from(state.lit);
        sent[view] = encode_jbig(mask);
    });
    dropped_texels_ += dropped;

    Bytes payload;
    if (!std::ranges::all_of(sent, &Bytes::empty))
        for (const Bytes& mask : sent)
            ByteWriter(payload).block(mask);
    return payload;
}

void MaskCoder::decode(ByteSpan payload, const Scene& scene, Block& block, int instant, const Executor& executor)
{
    const BlockHeader& header = block.header;
    std::vector<ByteSpan> sent(header.views.size());
    if (!payload.empty()) {
        ByteReader reader(payload, "the chunk of masks");
        std::ranges::generate(sent, [&] { return reader.block(); });
    }
    if (std::ranges::any_of(sent, &ByteSpan::empty)) {
        if (const std::string problem = model_mask_problem(scene); !problem.empty())
            fail_data("the stream leaves its masks to the model, but ", problem);
        pose_model(scene, header);
    }
    for_each_view(header, states_, executor, [&](int view, ViewState& state) {
        if (sent[view].empty())
            draw_model_mask(header, view, state, block.new_mask(view, instant));
        else
            decode_sent_mask(sent[view], block.new_mask(view, instant));
    });
}

} // namespace dm::spiht4d
