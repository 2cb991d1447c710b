#include "avfilter/filter_glue.h"
#include "avfilter/studiosrc.h"

typedef struct StudioContext {
    DMFilterGlue glue;
    DMStudioOptions options;
    AVRational rate;
    int64_t duration;
    int64_t next_pts;
} StudioContext;

#define OFFSET(field) offsetof(StudioContext, options.field)
#define OWN(field) offsetof(StudioContext, field)
// clang-format off
static const AVOption studiosrc_options[] = {
    {"views", "the number of cameras", OFFSET(views), AV_OPT_TYPE_INT, {.i64 = 8}, 1, 20, DM_OPTION},
    {"size", "the size of each view", OFFSET(width), AV_OPT_TYPE_IMAGE_SIZE, {.str = "640x576"}, 0, 0, DM_OPTION},
    {"s", "the size of each view", OFFSET(width), AV_OPT_TYPE_IMAGE_SIZE, {.str = "640x576"}, 0, 0, DM_OPTION},
    {"rate", "frames a second", OWN(rate), AV_OPT_TYPE_VIDEO_RATE, {.str = "30"}, 0, INT_MAX, DM_OPTION},
    {"r", "frames a second", OWN(rate), AV_OPT_TYPE_VIDEO_RATE, {.str = "30"}, 0, INT_MAX, DM_OPTION},
    {"duration", "the length (default: endless)", OWN(duration), AV_OPT_TYPE_DURATION, {.i64 = -1}, -1, INT64_MAX, DM_OPTION},
    {"d", "the length (default: endless)", OWN(duration), AV_OPT_TYPE_DURATION, {.i64 = -1}, -1, INT64_MAX, DM_OPTION},
    {"model", "a rigged mesh for the cameras to see (default: the built-in body)", OFFSET(model), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, DM_OPTION},
    {"motion", "a BVH or glTF motion (default: a stroll)", OFFSET(motion), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, DM_OPTION},
    {"noise", "the depth sensor's noise", OFFSET(noise), AV_OPT_TYPE_INT, {.i64 = DM_NOISE_NONE}, 0, DM_NOISE_TOF, DM_OPTION, "noise"},
    {"none", "exact depth", 0, AV_OPT_TYPE_CONST, {.i64 = DM_NOISE_NONE}, 0, 0, DM_OPTION, "noise"},
    {"paper", "a slowly varying field, and a little noise at each pixel", 0, AV_OPT_TYPE_CONST, {.i64 = DM_NOISE_PAPER}, 0, 0, DM_OPTION, "noise"},
    {"tof", "like a time-of-flight camera, with dropouts", 0, AV_OPT_TYPE_CONST, {.i64 = DM_NOISE_TOF}, 0, 0, DM_OPTION, "noise"},
    {"noise_level", "a factor on the noise", OFFSET(noise_level), AV_OPT_TYPE_DOUBLE, {.dbl = 1}, 0, 100, DM_OPTION},
    {"joint_noise", "the standard deviation of the error in the attached angles, in degrees", OFFSET(joint_noise), AV_OPT_TYPE_DOUBLE, {.dbl = 0}, 0, 360, DM_OPTION},
    {"color", "add a second output with colour", OFFSET(color), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, DM_OPTION},
    {"seed", "the seed of both kinds of noise", OFFSET(seed), AV_OPT_TYPE_INT64, {.i64 = 0}, 0, UINT32_MAX, DM_OPTION},
    {"actors", "the number of actors", OFFSET(actors), AV_OPT_TYPE_INT, {.i64 = 1}, 1, 8, DM_OPTION},
    {"proxy", "the proxy to attach", OFFSET(proxy), AV_OPT_TYPE_INT, {.i64 = DM_STUDIO_PROXY_BODY}, 0, DM_STUDIO_PROXY_NONE, DM_OPTION, "proxy"},
    {"body", "the built-in body, in the actor's proportions", 0, AV_OPT_TYPE_CONST, {.i64 = DM_STUDIO_PROXY_BODY}, 0, 0, DM_OPTION, "proxy"},
    {"mesh", "the very mesh that the cameras see", 0, AV_OPT_TYPE_CONST, {.i64 = DM_STUDIO_PROXY_MESH}, 0, 0, DM_OPTION, "proxy"},
    {"none", "no pose and no model, as from real cameras", 0, AV_OPT_TYPE_CONST, {.i64 = DM_STUDIO_PROXY_NONE}, 0, 0, DM_OPTION, "proxy"},
    {"scenery", "what the cameras see besides the actors", OFFSET(scenery), AV_OPT_TYPE_INT, {.i64 = DM_SCENERY_NONE}, 0, DM_SCENERY_ROOM, DM_OPTION, "scenery"},
    {"none", "holes in depth, black in colour", 0, AV_OPT_TYPE_CONST, {.i64 = DM_SCENERY_NONE}, 0, 0, DM_OPTION, "scenery"},
    {"floor", "a floor", 0, AV_OPT_TYPE_CONST, {.i64 = DM_SCENERY_FLOOR}, 0, 0, DM_OPTION, "scenery"},
    {"room", "a floor, walls and a ceiling", 0, AV_OPT_TYPE_CONST, {.i64 = DM_SCENERY_ROOM}, 0, 0, DM_OPTION, "scenery"},
    {"backdrop", "show the textured room in colour, whatever the scenery", OFFSET(backdrop), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, DM_OPTION},
    {"distance", "metres from the middle to the cameras", OFFSET(distance), AV_OPT_TYPE_DOUBLE, {.dbl = 2.6}, 0, 25, DM_OPTION},
    {"k1", "radial lens distortion", OFFSET(k1), AV_OPT_TYPE_DOUBLE, {.dbl = 0}, -0.15, 1, DM_OPTION},
    {NULL},
};
// clang-format on
AVFILTER_DEFINE_CLASS(studiosrc);

static int config_output(AVFilterLink* output)
{
    const StudioContext* s = output->src->priv;
    ff_filter_link(output)->frame_rate = s->rate;
    output->time_base = av_inv_q(s->rate);
    output->sample_aspect_ratio = (AVRational){1, 1};
    return dm_filter_config_link(output);
}

static av_cold int init(AVFilterContext* context)
{
    StudioContext* s = context->priv;
    for (int index = 0; index <= s->options.color; index++) {
        AVFilterPad pad = {
            .name = index ? "color" : "depth", .type = AVMEDIA_TYPE_VIDEO, .config_props = config_output};
        const int status = ff_append_outpad(context, &pad);
        if (status < 0)
            return status;
    }
    return dm_studiosrc_create(dm_filter_host(context), &s->options, &s->glue.core);
}

static int query_formats(AVFilterContext* context)
{
    static const enum AVPixelFormat depth[] = {AV_PIX_FMT_GRAY16LE, AV_PIX_FMT_NONE};
    static const enum AVPixelFormat color[] = {AV_PIX_FMT_RGB24, AV_PIX_FMT_NONE};
    return dm_filter_set_formats(context, NULL, (const enum AVPixelFormat* const[]){depth, color});
}

static void end_if_due(AVFilterContext* context)
{
    const StudioContext* s = context->priv;
    if (s->duration < 0 || av_rescale_q(s->next_pts, av_inv_q(s->rate), AV_TIME_BASE_Q) < s->duration)
        return;
    for (unsigned i = 0; i < context->nb_outputs; i++)
        if (!ff_outlink_get_status(context->outputs[i]))
            ff_outlink_set_status(context->outputs[i], AVERROR_EOF, s->next_pts);
}

static int activate(AVFilterContext* context)
{
    StudioContext* s = context->priv;
    int wanted = 0;
    end_if_due(context);
    for (unsigned i = 0; i < context->nb_outputs; i++) {
        s->options.closed[i] = ff_outlink_get_status(context->outputs[i]) != 0;
        wanted |= !s->options.closed[i] && ff_outlink_frame_wanted(context->outputs[i]);
    }
    if (!wanted)
        return FFERROR_NOT_READY;

    AVFrame* lead = av_frame_alloc();
    if (!lead)
        return AVERROR(ENOMEM);
    lead->pts = s->next_pts++;
    lead->duration = 1;
    lead->sample_aspect_ratio = (AVRational){1, 1};
    const int status = dm_filter_run(context, NULL, lead);
    av_frame_free(&lead);
    /* Along with the last frame: ffmpeg 7.1 aborts if a nullsink asks a source for a frame and gets the end. */
    end_if_due(context);
    return status;
}

const AVFilter ff_vsrc_studiosrc = {
    .name = "studiosrc",
    .description = "Film an actor with a ring of synthetic depth and colour cameras.",
    .priv_size = sizeof(StudioContext),
    .priv_class = &studiosrc_class,
    .init = init,
    .uninit = dm_filter_uninit,
    .activate = activate,
    FILTER_QUERY_FUNC(query_formats),
    .flags = AVFILTER_FLAG_DYNAMIC_OUTPUTS | AVFILTER_FLAG_SLICE_THREADS,
};
