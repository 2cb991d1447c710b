#include "avfilter/filter_glue.h"
#include "avfilter/proxyrender.h"

typedef struct ProxyRenderContext {
    DMFilterGlue glue;
    DMProxyRenderOptions options;
} ProxyRenderContext;

#define OFFSET(field) offsetof(ProxyRenderContext, options.field)
// clang-format off
static const AVOption proxyrender_options[] = {
    {"output", "what to draw", OFFSET(output), AV_OPT_TYPE_INT, {.i64 = DM_PROXY_DEPTH}, 0, DM_PROXY_OUTPUT_COUNT - 1, DM_OPTION, "output"},
    {"depth", "depth, in the rig's unit", 0, AV_OPT_TYPE_CONST, {.i64 = DM_PROXY_DEPTH}, 0, 0, DM_OPTION, "output"},
    {"mask", "255 where the proxy is, else 0", 0, AV_OPT_TYPE_CONST, {.i64 = DM_PROXY_MASK}, 0, 0, DM_OPTION, "output"},
    {"shaded", "the lit proxy on black", 0, AV_OPT_TYPE_CONST, {.i64 = DM_PROXY_SHADED}, 0, 0, DM_OPTION, "output"},
    {"overlay", "the lit proxy over the input", 0, AV_OPT_TYPE_CONST, {.i64 = DM_PROXY_OVERLAY}, 0, 0, DM_OPTION, "output"},
    {"texture", "the proxy in the colours of the input's atlases", 0, AV_OPT_TYPE_CONST, {.i64 = DM_PROXY_TEXTURE}, 0, 0, DM_OPTION, "output"},
    {"opacity", "how much the overlay hides the input", OFFSET(opacity), AV_OPT_TYPE_DOUBLE, {.dbl = 0.5}, 0, 1, DM_OPTION},
    DM_VIEWPOINT_OPTIONS(OFFSET(viewpoint)),
    {NULL},
};
// clang-format on
AVFILTER_DEFINE_CLASS(proxyrender);

static av_cold int init(AVFilterContext* context)
{
    ProxyRenderContext* s = context->priv;
    return dm_proxyrender_create(dm_filter_host(context), &s->options, &s->glue.core);
}

static int query_formats(AVFilterContext* context)
{
    static const enum AVPixelFormat depth_or_rgb[] = {
        AV_PIX_FMT_RGB24,    AV_PIX_FMT_GRAY8,    AV_PIX_FMT_GRAY9LE, AV_PIX_FMT_GRAY10LE, AV_PIX_FMT_GRAY12LE,
        AV_PIX_FMT_GRAY14LE, AV_PIX_FMT_GRAY16LE, AV_PIX_FMT_GRAY9BE, AV_PIX_FMT_GRAY10BE, AV_PIX_FMT_GRAY12BE,
        AV_PIX_FMT_GRAY14BE, AV_PIX_FMT_GRAY16BE, AV_PIX_FMT_NONE};
    const int output = ((const ProxyRenderContext*)context->priv)->options.output;
    const enum AVPixelFormat drawn[] = {output == DM_PROXY_DEPTH  ? AV_PIX_FMT_GRAY16LE
                                        : output == DM_PROXY_MASK ? AV_PIX_FMT_GRAY8
                                                                  : AV_PIX_FMT_RGB24,
                                        AV_PIX_FMT_NONE};
    const enum AVPixelFormat* taken = output == DM_PROXY_OVERLAY   ? depth_or_rgb
                                      : output == DM_PROXY_TEXTURE ? drawn
                                                                   : NULL;
    return dm_filter_set_formats(context, (const enum AVPixelFormat* const[]){taken},
                                 (const enum AVPixelFormat* const[]){drawn});
}

const AVFilter ff_vf_proxyrender = {
    DM_FILTER(proxyrender, ProxyRenderContext, "Draw the posed proxy."),
    FILTER_INPUTS(ff_video_default_filterpad),
    FILTER_OUTPUTS(dm_filter_output_pad),
    FILTER_QUERY_FUNC(query_formats),
    .flags = AVFILTER_FLAG_SLICE_THREADS,
};
