/* The C face of every codec. Each codec adds its options and its create functions. */
#pragma once

#include "avutil/api.h"

typedef struct DMEncoder DMEncoder;
typedef struct DMDecoder DMDecoder;

/* The generic options of AVCodecContext. */
typedef struct DMStreamSettings {
    int width, height;
    DMPixelFormat format;
    int color_range, color_space; /* AVColorRange, AVColorSpace */
    int key_interval;
    int64_t bit_rate;  /* 0 if not given */
    double frame_rate; /* 0 if unknown */
} DMStreamSettings;

typedef struct DMPacket {
    DMBytes data; /* valid until the encoder is next called; empty if no packet is ready */
    int is_key;
} DMPacket;

typedef struct DMPicture {
    int width, height;
    const char* format; /* FFmpeg's name for it */
    int color_range, color_space;
    int is_key;
} DMPicture;

typedef struct DMDecoderOutput {
    void* context;
    int64_t max_pixels;
    int (*create)(void* context, const DMPicture* picture, DMFrame* frame);
    int discards; /* -skip_frame all: the frame's format and side data are looked at, and then it is dropped */
} DMDecoderOutput;

DM_EXTERN DMBytes dm_encoder_extradata(const DMEncoder* encoder);
/* Takes a frame, or NULL at the end, and gives at most one packet. Packets come in the order of their frames. */
DM_EXTERN int dm_encoder_encode(DMEncoder* encoder, const DMFrame* frame, int force_key, DMPacket* packet);
DM_EXTERN void dm_encoder_free(DMEncoder* encoder);

DM_EXTERN int dm_decoder_decode(DMDecoder* decoder, DMBytes packet, const DMDecoderOutput* output);
DM_EXTERN void dm_decoder_flush(DMDecoder* decoder);
DM_EXTERN void dm_decoder_free(DMDecoder* decoder);
