/* Pairs frames itself, because framesync repeats or drops frames without saying so. */
#include "avfilter/depthcompare.h"
#include "avfilter/filter_glue.h"

enum { PAIR_BY_TIME, PAIR_BY_ORDER };

typedef struct DepthCompareContext {
    DMFilterGlue glue;
    DMDepthCompareOptions options;
    int pair;
    int shortest;
    int ended[2];
    int64_t end_pts;
} DepthCompareContext;

#define OFFSET(field) offsetof(DepthCompareContext, field)
// clang-format off
static const AVOption depthcompare_options[] = {
    {"stats_file", "a CSV file for the errors of each frame and view; - is standard output", OFFSET(options.stats_file), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, DM_OPTION},
    {"max_error", "fail on a larger error, a hole mismatch or a frame with no partner; -1 only measures", OFFSET(options.max_error), AV_OPT_TYPE_INT, {.i64 = -1}, -1, 65535, DM_OPTION},
    {"invalid", "the codes of holes, as in 0|65535, or none (default: the rig's, else 0)", OFFSET(options.invalid), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, DM_OPTION},
    {"pair", "how frames find their partners", OFFSET(pair), AV_OPT_TYPE_INT, {.i64 = PAIR_BY_TIME}, 0, PAIR_BY_ORDER, DM_OPTION, "pair"},
    {"time", "within half a frame's duration", 0, AV_OPT_TYPE_CONST, {.i64 = PAIR_BY_TIME}, 0, 0, DM_OPTION, "pair"},
    {"order", "first with first, whatever their timestamps", 0, AV_OPT_TYPE_CONST, {.i64 = PAIR_BY_ORDER}, 0, 0, DM_OPTION, "pair"},
    {"shortest", "stop at the end of the shorter input", OFFSET(shortest), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, DM_OPTION},
    {NULL},
};
// clang-format on
AVFILTER_DEFINE_CLASS(depthcompare);

static av_cold int init(AVFilterContext* context)
{
    DepthCompareContext* s = context->priv;
    return dm_depthcompare_create(dm_filter_host(context), &s->options, &s->glue.core);
}

/* In seconds. At least 1 ms, because Matroska rounds timestamps to that. */
static double pairing_tolerance(AVFilterContext* context)
{
    double fastest = 0;
    for (int i = 0; i < 2; i++) {
        const AVRational rate = ff_filter_link(context->inputs[i])->frame_rate;
        fastest = FFMAX(fastest, rate.den ? av_q2d(rate) : 0);
    }
    return FFMAX(fastest > 0 ? 0.5 / fastest : 0, 0.001);
}

/* The input whose next frame is too early to have a partner, or -1 if the two next frames are partners. */
static int early_input(AVFilterContext* context)
{
    double times[2];
    for (int i = 0; i < 2; i++) {
        const int64_t pts = ff_inlink_peek_frame(context->inputs[i], 0)->pts;
        if (pts == AV_NOPTS_VALUE || ((DepthCompareContext*)context->priv)->pair == PAIR_BY_ORDER)
            return -1;
        times[i] = (double)pts * av_q2d(context->inputs[i]->time_base);
    }
    return fabs(times[0] - times[1]) < pairing_tolerance(context) ? -1 : times[1] < times[0];
}

/* Takes the next frame of one input, or of both if `only` is -1. */
static int take_frames(AVFilterContext* context, int only)
{
    AVFrame* frames[2] = {NULL, NULL};
    int status = 0;
    for (int i = 0; i < 2 && status >= 0; i++)
        if (only < 0 || only == i)
            status = ff_inlink_consume_frame(context->inputs[i], &frames[i]);
    if (status >= 0)
        status = dm_filter_run(context, frames, frames[0]);
    av_frame_free(&frames[0]);
    av_frame_free(&frames[1]);
    ff_filter_set_ready(context, 100);
    return status;
}

static int activate(AVFilterContext* context)
{
    DepthCompareContext* s = context->priv;
    AVFilterLink* output = context->outputs[0];
    FF_FILTER_FORWARD_STATUS_BACK_ALL(output, context);

    int waiting = 0;
    for (int i = 0; i < 2; i++) {
        int status = 0;
        int64_t pts = 0;
        if (!s->ended[i] && ff_inlink_acknowledge_status(context->inputs[i], &status, &pts)) {
            if (status != AVERROR_EOF)
                return status;
            s->ended[i] = 1;
            s->end_pts = av_rescale_q(pts, context->inputs[i]->time_base, output->time_base);
        }
        if (!s->ended[i] && !ff_inlink_queued_frames(context->inputs[i]))
            waiting |= 1 << i;
    }
    if (s->ended[0] + s->ended[1] >= (s->shortest ? 1 : 2)) {
        ff_outlink_set_status(output, AVERROR_EOF, s->end_pts);
        for (int i = 0; i < 2; i++)
            ff_inlink_set_status(context->inputs[i], AVERROR_EOF);
        return 0;
    }
    if (!waiting)
        return take_frames(context, s->ended[0] ? 1 : s->ended[1] ? 0 : early_input(context));
    if (!ff_outlink_frame_wanted(output))
        return FFERROR_NOT_READY;
    for (int i = 0; i < 2; i++)
        if (waiting & 1 << i)
            ff_inlink_request_frame(context->inputs[i]);
    return 0;
}

static const AVFilterPad input_pads[] = {
    {.name = "main", .type = AVMEDIA_TYPE_VIDEO},
    {.name = "reference", .type = AVMEDIA_TYPE_VIDEO},
};

static const AVFilterPad output_pads[] = {
    {.name = "default", .type = AVMEDIA_TYPE_VIDEO, .config_props = dm_filter_config_link},
};

const AVFilter ff_vf_depthcompare = {
    .name = "depthcompare",
    .description = "Measure the error between two depth streams.",
    .priv_size = sizeof(DepthCompareContext),
    .priv_class = &depthcompare_class,
    .init = init,
    .uninit = dm_filter_uninit,
    .activate = activate,
    .flags = AVFILTER_FLAG_SLICE_THREADS | AVFILTER_FLAG_METADATA_ONLY,
    FILTER_INPUTS(input_pads),
    FILTER_OUTPUTS(output_pads),
    FILTER_QUERY_FUNC(dm_filter_keep_format),
};
