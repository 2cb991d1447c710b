#pragma once

#include "avcodec/common/codec_api.h"

enum DMSpihtWavelet { DM_SPIHT_HAAR, DM_SPIHT_CDF97 };
enum DMSpihtFill { DM_SPIHT_FILL_AUTO = -1, DM_SPIHT_FILL_NONE, DM_SPIHT_FILL_PYRAMID, DM_SPIHT_FILL_SKIP };
enum DMSpihtMask { DM_SPIHT_MASK_AUTO = -1, DM_SPIHT_MASK_NONE, DM_SPIHT_MASK_JBIG, DM_SPIHT_MASK_MODEL };
enum DMSpihtCoder { DM_SPIHT_CODER_RAW, DM_SPIHT_CODER_CONTEXT };

typedef struct DMSpihtOptions {
    double bits_per_texel; /* 0: from the bit rate, or else the default */
    double chroma_ratio;   /* negative: automatic */
    int wavelet;           /* DMSpihtWavelet */
    int fill;              /* DMSpihtFill */
    int mask;              /* DMSpihtMask */
    int coder;             /* DMSpihtCoder */
    int levels;            /* 0: automatic */
    int join_views;        /* negative: automatic */
} DMSpihtOptions;

DM_EXTERN int dm_spiht4d_encoder_create(DMHost host, const DMStreamSettings* settings, const DMSpihtOptions* options,
                                        DMEncoder** encoder);
DM_EXTERN int dm_spiht4d_decoder_create(DMHost host, DMBytes extradata, DMDecoder** decoder);

/* Rewrites a packet in place for a lower rate, and lowers `size`. `warned` starts at 0 and is kept between calls. */
DM_EXTERN int dm_spiht4d_lower_rate(DMHost host, double bits_per_texel, uint8_t* packet, size_t* size, int* warned);
