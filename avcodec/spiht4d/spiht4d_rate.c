#include "avcodec/spiht4d/spiht4d.h"
#include "avutil/glue.h"

#include "libavcodec/bsf.h"
#include "libavcodec/bsf_internal.h"
#include "libavutil/opt.h"

typedef struct RateContext {
    const AVClass* class;
    double bits_per_texel;
    int warned;
} RateContext;

static const AVOption rate_options[] = {
    {"bpp",
     "bits per texel of all views, with all side data counted",
     offsetof(RateContext, bits_per_texel),
     AV_OPT_TYPE_DOUBLE,
     {.dbl = 0},
     0,
     65536,
     AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_BSF_PARAM},
    {NULL},
};

static const AVClass rate_class = {
    .class_name = "spiht4d_rate",
    .item_name = av_default_item_name,
    .option = rate_options,
    .version = LIBAVUTIL_VERSION_INT,
};

static int rate_init(AVBSFContext* context)
{
    if (((const RateContext*)context->priv_data)->bits_per_texel > 0) {
        context->par_out->bit_rate = 0;
        return 0;
    }
    av_log(context, AV_LOG_ERROR, "give the new rate in bits per texel, as in spiht4d_rate=bpp=0.1\n");
    return AVERROR(EINVAL);
}

static int rate_filter(AVBSFContext* context, AVPacket* packet)
{
    RateContext* s = context->priv_data;
    int status = ff_bsf_get_packet_ref(context, packet);
    if (status < 0)
        return status;
    size_t size = packet->size;
    if ((status = av_packet_make_writable(packet)) < 0 ||
        (status = dm_spiht4d_lower_rate(dm_host(context), s->bits_per_texel, packet->data, &size, &s->warned)) < 0) {
        av_packet_unref(packet);
        return status;
    }
    av_shrink_packet(packet, size);
    return 0;
}

const FFBitStreamFilter ff_spiht4d_rate_bsf = {
    .p.name = "spiht4d_rate",
    .p.codec_ids = (const enum AVCodecID[]){AV_CODEC_ID_SPIHT4D, AV_CODEC_ID_NONE},
    .p.priv_class = &rate_class,
    .priv_data_size = sizeof(RateContext),
    .init = rate_init,
    .filter = rate_filter,
};
