#include "avfilter/filter_glue.h"
#include "avfilter/selectview.h"

typedef struct SelectViewContext {
    DMFilterGlue glue;
    DMSelectViewOptions options;
} SelectViewContext;

#define OFFSET(field) offsetof(SelectViewContext, options.field)
static const AVOption selectview_options[] = {
    {"view", "the view's name, or its number from 0", OFFSET(view), AV_OPT_TYPE_STRING, {.str = "0"}, 0, 0, DM_COMMAND},
    {NULL},
};
AVFILTER_DEFINE_CLASS(selectview);

static av_cold int init(AVFilterContext* context)
{
    SelectViewContext* s = context->priv;
    return dm_selectview_create(dm_filter_host(context), &s->options, &s->glue.core);
}

const AVFilter ff_vf_selectview = {
    DM_FILTER(selectview, SelectViewContext, "Take one view out of a multiview frame."),
    FILTER_INPUTS(ff_video_default_filterpad),
    FILTER_OUTPUTS(dm_filter_output_pad),
    FILTER_QUERY_FUNC(dm_filter_keep_format),
};
