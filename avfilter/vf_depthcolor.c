#include "avfilter/depthcolor.h"
#include "avfilter/filter_glue.h"

typedef struct DepthColorContext {
    DMFilterGlue glue;
    DMDepthColorOptions options;
} DepthColorContext;

#define OFFSET(field) offsetof(DepthColorContext, options.field)
// clang-format off
static const AVOption depthcolor_options[] = {
    {"near", "metres at the palette's start; -1 is automatic", OFFSET(near), AV_OPT_TYPE_DOUBLE, {.dbl = -1}, -1, 1e9, DM_COMMAND},
    {"far", "metres at the palette's end; -1 is automatic", OFFSET(far), AV_OPT_TYPE_DOUBLE, {.dbl = -1}, -1, 1e9, DM_COMMAND},
    {"adapt", "how far the automatic range moves to each frame's own", OFFSET(adapt), AV_OPT_TYPE_DOUBLE, {.dbl = 0.1}, 0, 1, DM_COMMAND},
    {"palette", "the colours from near to far", OFFSET(palette), AV_OPT_TYPE_INT, {.i64 = DM_PALETTE_RAINBOW}, 0, DM_PALETTE_GRAY, DM_OPTION, "palette"},
    {"rainbow", "red to violet", 0, AV_OPT_TYPE_CONST, {.i64 = DM_PALETTE_RAINBOW}, 0, 0, DM_OPTION, "palette"},
    {"heat", "pale yellow to dark blue, ever darker", 0, AV_OPT_TYPE_CONST, {.i64 = DM_PALETTE_HEAT}, 0, 0, DM_OPTION, "palette"},
    {"gray", "white to dark grey", 0, AV_OPT_TYPE_CONST, {.i64 = DM_PALETTE_GRAY}, 0, 0, DM_OPTION, "palette"},
    {"hole_color", "the colour of holes and missing views", OFFSET(hole_color), AV_OPT_TYPE_COLOR, {.str = "black"}, 0, 0, DM_COMMAND},
    {"invalid", "the codes of holes, as in 0|65535, or none (default: the rig's, else 0)", OFFSET(invalid), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, DM_OPTION},
    {NULL},
};
// clang-format on
AVFILTER_DEFINE_CLASS(depthcolor);

static av_cold int init(AVFilterContext* context)
{
    DepthColorContext* s = context->priv;
    return dm_depthcolor_create(dm_filter_host(context), &s->options, &s->glue.core);
}

static int query_formats(AVFilterContext* context)
{
    static const enum AVPixelFormat rgb[] = {AV_PIX_FMT_RGB24, AV_PIX_FMT_NONE};
    return dm_filter_set_formats(context, NULL, (const enum AVPixelFormat* const[]){rgb});
}

const AVFilter ff_vf_depthcolor = {
    DM_FILTER(depthcolor, DepthColorContext, "Show depth in colour, with holes marked."),
    FILTER_INPUTS(ff_video_default_filterpad),
    FILTER_OUTPUTS(dm_filter_output_pad),
    FILTER_QUERY_FUNC(query_formats),
};
