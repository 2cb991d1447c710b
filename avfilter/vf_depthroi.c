#include "avfilter/depthroi.h"
#include "avfilter/filter_glue.h"

typedef struct DepthRoiContext {
    DMFilterGlue glue;
    DMDepthRoiOptions options;
} DepthRoiContext;

#define OFFSET(field) offsetof(DepthRoiContext, options.field)
// clang-format off
static const AVOption depthroi_options[] = {
    {"threshold", "the smallest step that is an edge, as a share of its distance", OFFSET(threshold), AV_OPT_TYPE_DOUBLE, {.dbl = 0.03}, 0, 0.999, DM_COMMAND},
    {"radius", "pixels that the region reaches beyond the two of an edge", OFFSET(radius), AV_OPT_TYPE_INT, {.i64 = 0}, 0, 32, DM_COMMAND},
    {"qoffset", "the region's quantiser offset, as in addroi; lower is better quality", OFFSET(qoffset), AV_OPT_TYPE_DOUBLE, {.dbl = -0.15}, -1, 1, DM_COMMAND},
    {"holes", "count the rims of holes as edges", OFFSET(holes), AV_OPT_TYPE_BOOL, {.i64 = 1}, 0, 1, DM_COMMAND},
    {"color", "add a colour input, whose edges weight those of the depth", OFFSET(color), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, DM_OPTION},
    {"contrast", "the colour contrast that neither raises nor lowers an edge's weight", OFFSET(contrast), AV_OPT_TYPE_DOUBLE, {.dbl = 16}, 1, 255, DM_COMMAND},
    {"output", "what the frames hold", OFFSET(output), AV_OPT_TYPE_INT, {.i64 = DM_ROI_OUTPUT_DEPTH}, 0, DM_ROI_OUTPUT_MASK, DM_OPTION, "output"},
    {"depth", "the input, unchanged", 0, AV_OPT_TYPE_CONST, {.i64 = DM_ROI_OUTPUT_DEPTH}, 0, 0, DM_OPTION, "output"},
    {"mask", "the region in white", 0, AV_OPT_TYPE_CONST, {.i64 = DM_ROI_OUTPUT_MASK}, 0, 0, DM_OPTION, "output"},
    {"invalid", "the codes of holes, as in 0|65535, or none (default: the rig's, else 0)", OFFSET(invalid), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, DM_OPTION},
    {NULL},
};
// clang-format on
AVFILTER_DEFINE_CLASS(depthroi);

static av_cold int init(AVFilterContext* context)
{
    DepthRoiContext* s = context->priv;
    int status = ff_append_inpad(context, &(AVFilterPad){.name = "depth", .type = AVMEDIA_TYPE_VIDEO});
    if (status >= 0 && s->options.color)
        status = ff_append_inpad(context, &(AVFilterPad){.name = "color", .type = AVMEDIA_TYPE_VIDEO});
    return status < 0 ? status : dm_depthroi_create(dm_filter_host(context), &s->options, &s->glue.core);
}

static int query_formats(AVFilterContext* context)
{
    static const enum AVPixelFormat rgb[] = {AV_PIX_FMT_RGB24, AV_PIX_FMT_NONE};
    static const enum AVPixelFormat gray[] = {AV_PIX_FMT_GRAY8, AV_PIX_FMT_NONE};
    const DepthRoiContext* s = context->priv;
    return dm_filter_set_formats(
        context, (const enum AVPixelFormat* const[]){NULL, rgb},
        (const enum AVPixelFormat* const[]){s->options.output == DM_ROI_OUTPUT_MASK ? gray : NULL});
}

const AVFilter ff_vf_depthroi = {
    DM_FILTER(depthroi, DepthRoiContext, "Mark depth edges as a region of interest for the encoder."),
    .flags = AVFILTER_FLAG_DYNAMIC_INPUTS | AVFILTER_FLAG_SLICE_THREADS,
    FILTER_OUTPUTS(dm_filter_output_pad),
    FILTER_QUERY_FUNC(query_formats),
};
