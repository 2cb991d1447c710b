#include "avfilter/filter_glue.h"
#include "avfilter/viewweight.h"

#include <limits.h>

typedef struct ViewWeightContext {
    DMFilterGlue glue;
    DMViewWeightOptions options;
} ViewWeightContext;

#define OFFSET(field) offsetof(ViewWeightContext, options.field)
#define REAL(field, value, low, high, flags) OFFSET(field), AV_OPT_TYPE_DOUBLE, {.dbl = (value)}, low, high, flags
#define WHOLE(field, value, low, high, flags) OFFSET(field), AV_OPT_TYPE_INT, {.i64 = (value)}, low, high, flags
#define NAMED(value, unit) 0, AV_OPT_TYPE_CONST, {.i64 = (value)}, 0, 0, DM_COMMAND, unit
static const AVOption viewweight_options[] = {
    {"viewer",
     "a file or pipe, udp://[address][:port] for opentrack, or input for headtrack's frames",
     OFFSET(viewer),
     AV_OPT_TYPE_STRING,
     {.str = NULL},
     0,
     0,
     DM_OPTION},
    {"particles", "how many viewpoints to prepare for", WHOLE(particles, 20, 1, 1000, DM_COMMAND)},
    {"motion", "how the viewer is expected to move", WHOLE(motion, DM_VIEWER_VELOCITY, 0, 1, DM_COMMAND), "motion"},
    {"static", "stays", NAMED(DM_VIEWER_STATIC, "motion")},
    {"velocity", "keeps a constant velocity", NAMED(DM_VIEWER_VELOCITY, "motion")},
    {"combine", "how the particles' weights join", WHOLE(combine, DM_VIEWER_MAX, 0, 1, DM_COMMAND), "combine"},
    {"max", "their maximum", NAMED(DM_VIEWER_MAX, "combine")},
    {"mean", "their mean", NAMED(DM_VIEWER_MEAN, "combine")},
    {"state",
     "the viewer now, as 'yaw pitch distance weight|...'",
     OFFSET(state),
     AV_OPT_TYPE_STRING,
     {.str = NULL},
     0,
     0,
     DM_COMMAND},
    {"delay", "seconds from the viewer's report to the display of the frame", REAL(delay, 0, 0, 60, DM_COMMAND)},
    {"timeout", "seconds after which a state is stale; 0 is never", REAL(timeout, 1, 0, 1e6, DM_COMMAND)},
    {"spread", "the tracker's error, in degrees", REAL(spread, 1, 0, 180, DM_COMMAND)},
    {"diffusion", "the prediction's error, in degrees for each second", REAL(diffusion, 30, 0, 1e4, DM_COMMAND)},
    {"seed", "the seed of the particles", WHOLE(seed, 0, 0, INT_MAX, DM_OPTION)},
    {"max_offset", "the largest rise of QP", WHOLE(max_offset, 24, 0, 51, DM_COMMAND)},
    {"depth_input",
     "take depth from a second input; 0 if the first is depth",
     OFFSET(depth_input),
     AV_OPT_TYPE_BOOL,
     {.i64 = 1},
     0,
     1,
     DM_OPTION},
    {"live",
     "use each line of the viewer pipe as it comes, whatever its time",
     OFFSET(live),
     AV_OPT_TYPE_BOOL,
     {.i64 = 0},
     0,
     1,
     DM_OPTION},
    {"screen_distance", "opentrack: metres from the centred head to the screen",
     REAL(screen_distance, 0.6, 0.01, 100, DM_OPTION)},
    {"gain", "opentrack: degrees of orbit for each degree of the head", REAL(gain, 1, -100, 100, DM_OPTION)},
    {"step", "find weights at every step-th pixel", WHOLE(step, 4, 1, 16, DM_OPTION)},
    {"tolerance", "as in freeview", REAL(tolerance, 0.02, 0, 0.2, DM_COMMAND)},
    DM_VIEWPOINT_OPTIONS(OFFSET(viewpoint)),
    {NULL},
};
AVFILTER_DEFINE_CLASS(viewweight);

static av_cold int init(AVFilterContext* context)
{
    ViewWeightContext* s = context->priv;
    int status = ff_append_inpad(context, &(AVFilterPad){.name = "main", .type = AVMEDIA_TYPE_VIDEO});
    if (status >= 0 && s->options.depth_input)
        status = ff_append_inpad(context, &(AVFilterPad){.name = "depth", .type = AVMEDIA_TYPE_VIDEO});
    if (status >= 0 && s->options.viewer && strcmp(s->options.viewer, DM_VIEWER_INPUT) == 0)
        status = ff_append_inpad(context, &(AVFilterPad){.name = "viewer", .type = AVMEDIA_TYPE_VIDEO});
    return status < 0 ? status : dm_viewweight_create(dm_filter_host(context), &s->options, &s->glue.core);
}

static int process_command(AVFilterContext* context, const char* command, const char* argument, char* response,
                           int response_size, int flags)
{
    ViewWeightContext* s = context->priv;
    if (strcmp(command, "state") == 0)
        s->options.state_commands = s->options.state_commands % INT_MAX + 1;
    return ff_filter_process_command(context, command, argument, response, response_size, flags);
}

const AVFilter ff_vf_viewweight = {
    .name = "viewweight",
    .description = "Set each macroblock's quality from where the viewer will be.",
    .priv_size = sizeof(ViewWeightContext),
    .priv_class = &viewweight_class,
    .init = init,
    .uninit = dm_filter_uninit,
    .activate = dm_filter_activate,
    .process_command = process_command,
    FILTER_OUTPUTS(dm_filter_output_pad),
    FILTER_QUERY_FUNC(dm_filter_keep_format),
    .flags = AVFILTER_FLAG_DYNAMIC_INPUTS | AVFILTER_FLAG_SLICE_THREADS,
};
