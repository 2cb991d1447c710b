/* Drives a dm::Encoder or dm::Decoder from libavcodec, so that a codec's own glue is little more than its options. */
#pragma once

#include "avcodec/common/codec_api.h"
#include "avutil/glue.h"

#include "libavcodec/avcodec.h"
#include "libavcodec/codec_internal.h"
#include "libavutil/fifo.h"
#include "libavutil/opt.h"

/* The first member of each encoder's private context. */
typedef struct DMEncoderGlue {
    const AVClass* class;
    DMEncoder* core;
    AVFifo* waiting; /* the properties of frames whose packets are still to come */
} DMEncoderGlue;

/* The first member of each decoder's private context. */
typedef struct DMDecoderGlue {
    const AVClass* class;
    DMDecoder* core;
} DMDecoderGlue;

#define DM_ENCODER_OPTION (AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_ENCODING_PARAM)
#define DM_DECODER_OPTION (AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_DECODING_PARAM)

#define DM_CODEC_CLASS(id, text, options)                                                                              \
    static const AVClass id = {.class_name = (text),                                                                   \
                               .item_name = av_default_item_name,                                                      \
                               .option = (options),                                                                    \
                               .version = LIBAVUTIL_VERSION_INT}

/* The members that FFCodec definitions share. An encoder that looks ahead passes AV_CODEC_CAP_DELAY. */
#define DM_ENCODER(extra_capabilities)                                                                                 \
    .p.type = AVMEDIA_TYPE_VIDEO,                                                                                      \
    .p.capabilities =                                                                                                  \
        AV_CODEC_CAP_DR1 | AV_CODEC_CAP_SLICE_THREADS | AV_CODEC_CAP_ENCODER_REORDERED_OPAQUE | (extra_capabilities),  \
    .caps_internal = FF_CODEC_CAP_INIT_CLEANUP, FF_CODEC_ENCODE_CB(dm_encoder_glue_encode),                            \
    .close = dm_encoder_glue_close
#define DM_DECODER                                                                                                     \
    .p.type = AVMEDIA_TYPE_VIDEO, .p.capabilities = AV_CODEC_CAP_DR1 | AV_CODEC_CAP_SLICE_THREADS,                     \
    FF_CODEC_DECODE_CB(dm_decoder_glue_decode), .flush = dm_decoder_glue_flush, .close = dm_decoder_glue_close

DMHost dm_codec_host(AVCodecContext* context);
DMStreamSettings dm_stream_settings(const AVCodecContext* context);
DMBytes dm_extradata(const AVCodecContext* context);

/* Ends an encoder's init(). `status` is the result of creating the core. */
int dm_encoder_glue_open(AVCodecContext* context, int status);
int dm_encoder_glue_encode(AVCodecContext* context, AVPacket* packet, const AVFrame* frame, int* got_packet);
int dm_encoder_glue_close(AVCodecContext* context);

int dm_decoder_glue_decode(AVCodecContext* context, AVFrame* frame, int* got_frame, AVPacket* packet);
void dm_decoder_glue_flush(AVCodecContext* context);
int dm_decoder_glue_close(AVCodecContext* context);
