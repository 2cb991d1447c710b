#include "avfilter/depthconvert.h"
#include "avfilter/filter_glue.h"

typedef struct DepthConvertContext {
    DMFilterGlue glue;
    DMDepthConvertOptions options;
    enum AVPixelFormat format;
} DepthConvertContext;

#define OFFSET(field) offsetof(DepthConvertContext, options.field)
#define NUMBER(field) OFFSET(field), AV_OPT_TYPE_DOUBLE, {.dbl = 0}, 0, 1e30, DM_OPTION
#define CHOICE(field, first, last, group)                                                                              \
    OFFSET(field), AV_OPT_TYPE_INT, {.i64 = (first)}, first, last, DM_OPTION, group
#define NAMED(value, group) 0, AV_OPT_TYPE_CONST, {.i64 = (value)}, 0, 0, DM_OPTION, group
static const AVOption depthconvert_options[] = {
    {"unit", "metres, or pixels of disparity, per output count", NUMBER(to.unit)},
    {"format",
     "the output's pixel format",
     offsetof(DepthConvertContext, format),
     AV_OPT_TYPE_PIXEL_FMT,
     {.i64 = AV_PIX_FMT_GRAY16LE},
     0,
     INT_MAX,
     DM_OPTION},
    {"to", "what the output holds", CHOICE(to.kind, DM_KIND_DEPTH, DM_KIND_DISPARITY, "kind")},
    {"near", "metres at the largest code of inverse output", NUMBER(to.near)},
    {"far", "metres at code 0 of inverse output", NUMBER(to.far)},
    {"from", "what the input holds", CHOICE(from.kind, DM_KIND_AUTO, DM_KIND_DISPARITY, "kind")},
    {"auto", "what the rig says", NAMED(DM_KIND_AUTO, "kind")},
    {"depth", "linear in z", NAMED(DM_KIND_DEPTH, "kind")},
    {"inverse", "linear in 1/z", NAMED(DM_KIND_INVERSE, "kind")},
    {"disparity", "focal * baseline / z", NAMED(DM_KIND_DISPARITY, "kind")},
    {"in_unit", "metres, or pixels of disparity, per input count", NUMBER(from.unit)},
    {"in_near", "metres at the largest code of inverse input", NUMBER(from.near)},
    {"in_far", "metres at code 0 of inverse input", NUMBER(from.far)},
    {"baseline", "for disparity, in metres", NUMBER(baseline)},
    {"focal", "for disparity, in pixels; by default the camera's", NUMBER(focal)},
    {"invalid",
     "the input's codes of holes, as in 0|65535, or none",
     OFFSET(invalid),
     AV_OPT_TYPE_STRING,
     {0},
     0,
     0,
     DM_OPTION},
    {"overflow", "what becomes of depth that does not fit",
     CHOICE(overflow, DM_OVERFLOW_HOLE, DM_OVERFLOW_ERROR, "overflow")},
    {"hole", NULL, NAMED(DM_OVERFLOW_HOLE, "overflow")},
    {"clamp", NULL, NAMED(DM_OVERFLOW_CLAMP, "overflow")},
    {"error", NULL, NAMED(DM_OVERFLOW_ERROR, "overflow")},
    {"nan_holes", "holes in float output are NaN, not 0", OFFSET(nan_holes), AV_OPT_TYPE_BOOL, {0}, 0, 1, DM_OPTION},
    {NULL},
};
AVFILTER_DEFINE_CLASS(depthconvert);

static av_cold int init(AVFilterContext* context)
{
    DepthConvertContext* s = context->priv;
    return dm_depthconvert_create(dm_filter_host(context), &s->options, &s->glue.core);
}

static int query_formats(AVFilterContext* context)
{
    const enum AVPixelFormat output[] = {((DepthConvertContext*)context->priv)->format, AV_PIX_FMT_NONE};
    return dm_filter_set_formats(context, NULL, (const enum AVPixelFormat* const[]){output});
}

const AVFilter ff_vf_depthconvert = {
    DM_FILTER(depthconvert, DepthConvertContext, "Convert depth between units, float, inverse depth and disparity."),
    .flags = AVFILTER_FLAG_SLICE_THREADS,
    FILTER_INPUTS(ff_video_default_filterpad),
    FILTER_OUTPUTS(dm_filter_output_pad),
    FILTER_QUERY_FUNC(query_formats),
};
