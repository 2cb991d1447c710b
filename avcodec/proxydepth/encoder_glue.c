#include "avcodec/common/codec_glue.h"
#include "avcodec/proxydepth/api.h"

typedef struct ProxyDepthEncoderContext {
    DMEncoderGlue glue;
    DMProxyDepthOptions options;
} ProxyDepthEncoderContext;

#define OFFSET(field) offsetof(ProxyDepthEncoderContext, options.field)
#define FLAGS DM_ENCODER_OPTION
#define CHOICE(option, name, text, value)                                                                              \
    {                                                                                                                  \
        name, text, 0, AV_OPT_TYPE_CONST, {.i64 = (value)}, 0, 0, FLAGS, option                                        \
    }
// clang-format off
static const AVOption options[] = {
    {"preset", "speed against size", OFFSET(preset), AV_OPT_TYPE_INT, {.i64 = DM_PRESET_MEDIUM}, DM_PRESET_FAST, DM_PRESET_SLOW, FLAGS, "preset"},
    CHOICE("preset", "fast", "for many cameras, live", DM_PRESET_FAST),
    CHOICE("preset", "medium", "for most uses", DM_PRESET_MEDIUM),
    CHOICE("preset", "slow", "for archives", DM_PRESET_SLOW),
    {"max_error", "the largest error of any pixel, in stored counts", OFFSET(max_error), AV_OPT_TYPE_INT, {.i64 = 0}, 0, 65535, FLAGS},
    {"rel_error", "the largest error as a share of the depth: 0.01 is 1%", OFFSET(rel_error), AV_OPT_TYPE_DOUBLE, {.dbl = 0}, 0, 1, FLAGS},
    {"disparity_error", "the largest error of the disparity for -baseline, in pixels", OFFSET(disparity_error), AV_OPT_TYPE_DOUBLE, {.dbl = 0}, 0, 1e6, FLAGS},
    {"baseline", "how far from the camera a view will be rendered, in metres", OFFSET(baseline), AV_OPT_TYPE_DOUBLE, {.dbl = 0}, 0, 1e6, FLAGS},
    {"roi_error", "a tighter bound inside regions of interest, in stored counts", OFFSET(roi_error), AV_OPT_TYPE_INT, {.i64 = -1}, -1, 65535, FLAGS},
    {"weight_error", "how far regions of little weight may loosen the bound, in stored counts", OFFSET(weight_error), AV_OPT_TYPE_INT, {.i64 = 0}, 0, 65535, FLAGS},
    {"invalid", "the values that are holes, such as 0|65535, in place of the rig's", OFFSET(invalid), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, FLAGS},
    {"inter_view", "also predict each view from one coded before it, which ties the views together", OFFSET(inter_view), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, FLAGS},
    {"proxy", "what the body proxy is used for", OFFSET(proxy), AV_OPT_TYPE_INT, {.i64 = DM_PROXY_AUTO}, DM_PROXY_AUTO, DM_PROXY_ONLY, FLAGS, "proxy"},
    CHOICE("proxy", "auto", "prediction, if the frames have a pose and cameras", DM_PROXY_AUTO),
    CHOICE("proxy", "off", "nothing: the pose is only carried", DM_PROXY_OFF),
    CHOICE("proxy", "only", "everything: pose and mask are sent alone", DM_PROXY_ONLY),
    {"coder", "how the depths are coded", OFFSET(coder), AV_OPT_TYPE_INT, {.i64 = DM_CODER_PREDICTIVE}, DM_CODER_PREDICTIVE, DM_CODER_BITPLANE, FLAGS, "coder"},
    CHOICE("coder", "predictive", "for most uses", DM_CODER_PREDICTIVE),
    CHOICE("coder", "bitplane", "bit planes of the residue, after Verlani and Narayanan", DM_CODER_BITPLANE),
    {"key_bits", "K, the bit planes of a key frame: 0 to 16, or an expression of t and n", OFFSET(key_bits), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, FLAGS},
    {"diff_bits", "k, the bit planes of the other frames: 0 to 16, or an expression of t and n", OFFSET(diff_bits), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, FLAGS},
    {NULL},
};
// clang-format on
DM_CODEC_CLASS(encoder_class, "proxydepth encoder", options);

static const FFCodecDefault defaults[] = {{"b", "0"}, {"g", "30"}, {NULL}};

static av_cold int init(AVCodecContext* context)
{
    ProxyDepthEncoderContext* s = context->priv_data;
    const DMStreamSettings settings = dm_stream_settings(context);
    s->options.slices = context->slices;
    context->bits_per_raw_sample = settings.format.bit_depth;
    return dm_encoder_glue_open(
        context, dm_proxydepth_encoder_create(dm_codec_host(context), settings, &s->options, &s->glue.core));
}

/* It lists no pixel formats, or FFmpeg would convert anything to one of them without a word. */
const FFCodec ff_proxydepth_encoder = {
    .p.name = "proxydepth",
    CODEC_LONG_NAME("Multiview depth with a body proxy"),
    .p.id = AV_CODEC_ID_PROXYDEPTH,
    .p.priv_class = &encoder_class,
    .priv_data_size = sizeof(ProxyDepthEncoderContext),
    .defaults = defaults,
    .init = init,
    DM_ENCODER(0),
};
