#include "avfilter/filter_glue.h"
#include "avfilter/freeview.h"

typedef struct FreeViewContext {
    DMFilterGlue glue;
    DMFreeViewOptions options;
} FreeViewContext;

#define OFFSET(field) offsetof(FreeViewContext, options.field)
static const AVOption freeview_options[] = {
    DM_VIEWPOINT_OPTIONS(OFFSET(viewpoint)),
    {"exclude",
     "views not to draw from, such as 0|3",
     OFFSET(exclude),
     AV_OPT_TYPE_STRING,
     {.str = NULL},
     0,
     0,
     DM_OPTION},
    {"fill",
     "fill what no camera saw, from the background",
     OFFSET(fill),
     AV_OPT_TYPE_BOOL,
     {.i64 = 1},
     0,
     1,
     DM_COMMAND},
    {"tolerance",
     "depths within this share of each other are one surface",
     OFFSET(tolerance),
     AV_OPT_TYPE_DOUBLE,
     {.dbl = 0.02},
     0,
     0.2,
     DM_COMMAND},
    {NULL},
};
AVFILTER_DEFINE_CLASS(freeview);

static av_cold int init(AVFilterContext* context)
{
    FreeViewContext* s = context->priv;
    return dm_freeview_create(dm_filter_host(context), &s->options, &s->glue.core);
}

static int query_formats(AVFilterContext* context)
{
    static const enum AVPixelFormat rgb[] = {AV_PIX_FMT_RGB24, AV_PIX_FMT_NONE};
    return dm_filter_set_formats(context, (const enum AVPixelFormat*[]){NULL, rgb}, (const enum AVPixelFormat*[]){rgb});
}

static const AVFilterPad freeview_inputs[] = {
    {.name = "depth", .type = AVMEDIA_TYPE_VIDEO},
    {.name = "color", .type = AVMEDIA_TYPE_VIDEO},
};

const AVFilter ff_vf_freeview = {
    DM_FILTER(freeview, FreeViewContext, "Draw a new viewpoint from multiview depth and colour."),
    FILTER_INPUTS(freeview_inputs),
    FILTER_OUTPUTS(dm_filter_output_pad),
    FILTER_QUERY_FUNC(query_formats),
    .flags = AVFILTER_FLAG_SLICE_THREADS,
};
