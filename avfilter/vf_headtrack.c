#include "avfilter/filter_glue.h"
#include "avfilter/headtrack.h"

#include <limits.h>

typedef struct HeadTrackContext {
    DMFilterGlue glue;
    DMHeadTrackOptions options;
} HeadTrackContext;

#define OFFSET(field) offsetof(HeadTrackContext, options.field)
static const AVOption headtrack_options[] = {
    {"box",
     "the head to start from, as x|y|width|height (default: found from motion)",
     OFFSET(box),
     AV_OPT_TYPE_STRING,
     {.str = NULL},
     0,
     0,
     DM_COMMAND},
    {"particles",
     "how many particles follow the head",
     OFFSET(particles),
     AV_OPT_TYPE_INT,
     {.i64 = 200},
     1,
     10000,
     DM_OPTION},
    {"seed", "the seed of the particles", OFFSET(seed), AV_OPT_TYPE_INT, {.i64 = 0}, 0, INT_MAX, DM_OPTION},
    {"file",
     "a file or pipe to report to, for viewweight",
     OFFSET(file),
     AV_OPT_TYPE_STRING,
     {.str = NULL},
     0,
     0,
     DM_OPTION},
    {"report",
     "what the file holds",
     OFFSET(report),
     AV_OPT_TYPE_INT,
     {.i64 = DM_HEAD_PARTICLES},
     0,
     1,
     DM_OPTION,
     "report"},
    {"particles", "every particle", 0, AV_OPT_TYPE_CONST, {.i64 = DM_HEAD_PARTICLES}, 0, 0, DM_OPTION, "report"},
    {"mean",
     "their mean, which is also a path for freeview",
     0,
     AV_OPT_TYPE_CONST,
     {.i64 = DM_HEAD_MEAN},
     0,
     0,
     DM_OPTION,
     "report"},
    {"fov",
     "the webcam's horizontal field of view, in degrees",
     OFFSET(fov),
     AV_OPT_TYPE_DOUBLE,
     {.dbl = 60},
     1,
     179,
     DM_COMMAND},
    {"gain",
     "degrees of orbit for each degree of the head",
     OFFSET(gain),
     AV_OPT_TYPE_DOUBLE,
     {.dbl = 1},
     -100,
     100,
     DM_COMMAND},
    {"distance",
     "metres from the subject for the head as first seen; 0 reports no distance",
     OFFSET(distance),
     AV_OPT_TYPE_DOUBLE,
     {.dbl = 0},
     0,
     1e4,
     DM_COMMAND},
    {"draw", "draw the head and the particles", OFFSET(draw), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, DM_COMMAND},
    {NULL},
};
AVFILTER_DEFINE_CLASS(headtrack);

static av_cold int init(AVFilterContext* context)
{
    HeadTrackContext* s = context->priv;
    return dm_headtrack_create(dm_filter_host(context), &s->options, &s->glue.core);
}

const AVFilter ff_vf_headtrack = {
    DM_FILTER(headtrack, HeadTrackContext, "Follow a viewer's head in webcam video."),
    FILTER_INPUTS(ff_video_default_filterpad),
    FILTER_OUTPUTS(dm_filter_output_pad),
    FILTER_SINGLE_PIXFMT(AV_PIX_FMT_RGB24),
};
