#include "avfilter/filter_glue.h"
#include "avfilter/proxyfit.h"

#include "libavutil/pixdesc.h"

typedef struct ProxyFitContext {
    DMFilterGlue glue;
    DMProxyFitOptions options;
    size_t previewed;
    int previewed_enough;
} ProxyFitContext;

#define OFFSET(field) offsetof(ProxyFitContext, options.field)
// clang-format off
static const AVOption proxyfit_options[] = {
    {"model", "a mesh file, or builtin; by default the mesh that the frames carry, else the built-in body",
     OFFSET(model), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, DM_OPTION},
    {"actors", "the most people to follow", OFFSET(actors), AV_OPT_TYPE_INT, {.i64 = 1}, 1, 64, DM_OPTION},
    {"first_pose", "attached, or 'x y z heading pitch roll' in metres and degrees; by default it is searched for",
     OFFSET(first_pose), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, DM_OPTION},
    {"mask", "add a second input that marks the people", OFFSET(mask), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, DM_OPTION},
    {"near", "the least depth of a person, in metres", OFFSET(near), AV_OPT_TYPE_FLOAT, {.dbl = 0}, 0, 1000, DM_OPTION},
    {"far", "the greatest depth of a person, in metres", OFFSET(far), AV_OPT_TYPE_FLOAT, {.dbl = 12}, 0, 1000, DM_OPTION},
    {"min_confidence", "the confidence at which a newcomer is believed",
     OFFSET(min_confidence), AV_OPT_TYPE_FLOAT, {.dbl = 0.6}, 0.05, 1, DM_OPTION},
    {"lookahead", "how much colour video to study before the first frame goes out",
     OFFSET(lookahead), AV_OPT_TYPE_DURATION, {.i64 = 1500000}, 0, 60000000, DM_OPTION},
    {NULL},
};
// clang-format on
AVFILTER_DEFINE_CLASS(proxyfit);

static int describe_components(AVFilterLink* input)
{
    const AVPixFmtDescriptor* format = av_pix_fmt_desc_get(input->format);
    DMComponents* layout = &((ProxyFitContext*)input->dst->priv)->options.layout;
    const int unreadable =
        AV_PIX_FMT_FLAG_PAL | AV_PIX_FMT_FLAG_BITSTREAM | AV_PIX_FMT_FLAG_BAYER | AV_PIX_FMT_FLAG_FLOAT;
    layout->count = format->flags & unreadable ? 0 : format->nb_components < 3 ? 1 : 3;
    for (int i = 0; i < layout->count; i++) {
        const AVComponentDescriptor* c = &format->comp[i];
        layout->components[i] = (DMComponent){c->plane,
                                              c->step,
                                              c->offset,
                                              c->shift,
                                              c->depth,
                                              i ? format->log2_chroma_w : 0,
                                              i ? format->log2_chroma_h : 0};
        if (c->depth < 8 || c->shift + c->depth > 16 || c->offset < 0)
            layout->count = 0;
    }
    return 0;
}

static av_cold int init(AVFilterContext* context)
{
    ProxyFitContext* s = context->priv;
    int status = ff_append_inpad(
        context, &(AVFilterPad){.name = "default", .type = AVMEDIA_TYPE_VIDEO, .config_props = describe_components});
    if (status >= 0 && s->options.mask)
        status = ff_append_inpad(context, &(AVFilterPad){.name = "mask", .type = AVMEDIA_TYPE_VIDEO});
    return status < 0 ? status : dm_proxyfit_create(dm_filter_host(context), &s->options, &s->glue.core);
}

static int query_formats(AVFilterContext* context)
{
    static const enum AVPixelFormat mask_formats[] = {AV_PIX_FMT_GRAY8, AV_PIX_FMT_NONE};
    return dm_filter_set_formats(context, (const enum AVPixelFormat* const[]){NULL, mask_formats}, NULL);
}

/* The first frames wait in the link's queue while the core looks at them. */
static int activate(AVFilterContext* context)
{
    ProxyFitContext* s = context->priv;
    AVFilterLink* input = context->inputs[0];
    if (s->options.mask || s->previewed_enough)
        return dm_filter_activate(context);

    FF_FILTER_FORWARD_STATUS_BACK(context->outputs[0], input);
    while (!s->previewed_enough && s->previewed < ff_inlink_queued_frames(input)) {
        AVFrame* waiting = ff_inlink_peek_frame(input, s->previewed++);
        const DMFrame frame = dm_frame(waiting, input->time_base);
        s->previewed_enough = waiting->format != input->format;
        const int status = s->previewed_enough ? 0 : dm_proxyfit_preview(s->glue.core, &frame, &s->previewed_enough);
        if (status < 0)
            return status;
    }
    if (s->previewed_enough || ff_outlink_get_status(input)) {
        s->previewed_enough = 1;
        return dm_filter_activate(context);
    }
    FF_FILTER_FORWARD_WANTED(context->outputs[0], input);
    return FFERROR_NOT_READY;
}

const AVFilter ff_vf_proxyfit = {
    .name = "proxyfit",
    .description = "Find the pose of the people in calibrated depth or colour views.",
    .priv_size = sizeof(ProxyFitContext),
    .priv_class = &proxyfit_class,
    .init = init,
    .uninit = dm_filter_uninit,
    .activate = activate,
    FILTER_OUTPUTS(dm_filter_output_pad),
    FILTER_QUERY_FUNC(query_formats),
    .flags = AVFILTER_FLAG_DYNAMIC_INPUTS | AVFILTER_FLAG_SLICE_THREADS,
};
