#include "avfilter/depthreshape.h"
#include "avfilter/filter_glue.h"

typedef struct DepthReshapeContext {
    DMFilterGlue glue;
    DMDepthReshapeOptions options;
} DepthReshapeContext;

#define OFFSET(field) offsetof(DepthReshapeContext, options.field)
// clang-format off
static const AVOption depthreshape_options[] = {
    {"alpha", "0 is linear in 1/Z; 1 squares it, which favours what is near", OFFSET(alpha), AV_OPT_TYPE_DOUBLE, {.dbl = 0.5}, 0, 1, DM_OPTION},
    {"inverse", "undo the reshaping", OFFSET(inverse), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, DM_OPTION},
    {"near", "the nearest depth in metres (default: an inverse mapping's own, else 0.4)", OFFSET(near), AV_OPT_TYPE_DOUBLE, {.dbl = 0}, 0, 1e9, DM_OPTION},
    {"far", "the farthest depth in metres (default: an inverse mapping's own, else 12)", OFFSET(far), AV_OPT_TYPE_DOUBLE, {.dbl = 0}, 0, 1e9, DM_OPTION},
    {"floor", "the share of the codes that parts holes from the farthest depth", OFFSET(floor), AV_OPT_TYPE_DOUBLE, {.dbl = 0.0625}, 0.001, 0.9, DM_OPTION},
    {"bits", "the output's bit depth", OFFSET(bits), AV_OPT_TYPE_INT, {.i64 = 16}, 8, 16, DM_OPTION},
    {"mapping", "what the plain codes are", OFFSET(mapping), AV_OPT_TYPE_INT, {.i64 = DM_RESHAPE_AUTO}, 0, DM_RESHAPE_INVERSE, DM_OPTION, "mapping"},
    {"auto", "as the rig says, else linear in Z", 0, AV_OPT_TYPE_CONST, {.i64 = DM_RESHAPE_AUTO}, 0, 0, DM_OPTION, "mapping"},
    {"inverse", "linear in 1/Z from far to near", 0, AV_OPT_TYPE_CONST, {.i64 = DM_RESHAPE_INVERSE}, 0, 0, DM_OPTION, "mapping"},
    {"unit", "metres per plain code (default: the rig's, else 0.001)", OFFSET(unit), AV_OPT_TYPE_DOUBLE, {.dbl = 0}, 0, 1e9, DM_OPTION},
    {"invalid", "the plain codes of holes, as in 0|65535, or none (default: the rig's, else 0)", OFFSET(invalid), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, DM_OPTION},
    {NULL},
};
// clang-format on
AVFILTER_DEFINE_CLASS(depthreshape);

static av_cold int init(AVFilterContext* context)
{
    DepthReshapeContext* s = context->priv;
    return dm_depthreshape_create(dm_filter_host(context), &s->options, &s->glue.core);
}

static int query_formats(AVFilterContext* context)
{
    static const enum AVPixelFormat by_bits[] = {
        [8] = AV_PIX_FMT_GRAY8,   [9] = AV_PIX_FMT_GRAY9,   [10] = AV_PIX_FMT_GRAY10,
        [12] = AV_PIX_FMT_GRAY12, [14] = AV_PIX_FMT_GRAY14, [16] = AV_PIX_FMT_GRAY16,
    };
    const DepthReshapeContext* s = context->priv;
    const enum AVPixelFormat formats[] = {by_bits[s->options.bits], AV_PIX_FMT_NONE};
    return dm_filter_set_formats(context, NULL, (const enum AVPixelFormat* const[]){formats});
}

const AVFilter ff_vf_depthreshape = {
    DM_FILTER(depthreshape, DepthReshapeContext, "Reshape the range of depth for a lossy codec, or undo that."),
    FILTER_INPUTS(ff_video_default_filterpad),
    FILTER_OUTPUTS(dm_filter_output_pad),
    FILTER_QUERY_FUNC(query_formats),
};
