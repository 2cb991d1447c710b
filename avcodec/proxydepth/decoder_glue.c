#include "avcodec/common/codec_glue.h"
#include "avcodec/proxydepth/api.h"

typedef struct ProxyDepthDecoderContext {
    DMDecoderGlue glue;
    char* views;
} ProxyDepthDecoderContext;

// clang-format off
static const AVOption options[] = {
    {"views", "decode only these views, by name or number: 0,2 or 1-3", offsetof(ProxyDepthDecoderContext, views), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, DM_DECODER_OPTION},
    {NULL},
};
// clang-format on
DM_CODEC_CLASS(decoder_class, "proxydepth decoder", options);

static av_cold int init(AVCodecContext* context)
{
    ProxyDepthDecoderContext* s = context->priv_data;
    return dm_proxydepth_decoder_create(dm_codec_host(context), dm_extradata(context), s->views, &s->glue.core);
}

const FFCodec ff_proxydepth_decoder = {
    .p.name = "proxydepth",
    CODEC_LONG_NAME("Multiview depth with a body proxy"),
    .p.id = AV_CODEC_ID_PROXYDEPTH,
    .p.priv_class = &decoder_class,
    .priv_data_size = sizeof(ProxyDepthDecoderContext),
    .init = init,
    .caps_internal = FF_CODEC_CAP_SKIP_FRAME_FILL_PARAM,
    DM_DECODER,
};
