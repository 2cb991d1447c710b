#pragma once

#include "avcodec/common/codec_api.h"

enum DMModelVideoHalftone { DM_HALFTONE_ELECTROSTATIC, DM_HALFTONE_FLOYD_STEINBERG };
enum DMModelVideoTexture { DM_TEXTURE_VERTEX, DM_TEXTURE_ATLAS };
enum DMModelVideoBackground { DM_BACKGROUND_SURPLUSES, DM_BACKGROUND_PIXELS };

typedef struct DMModelVideoOptions {
    int points;
    double background_ratio;
    int background_coder; /* DMModelVideoBackground */
    int texture;          /* DMModelVideoTexture */
    int atlas_size;
    int halftone; /* DMModelVideoHalftone */
    double sigma; /* 0: search */
    int value_step;
    int optimize;
    int carry;
    int lookahead;
} DMModelVideoOptions;

DM_EXTERN int dm_modelvideo_encoder_create(DMHost host, DMStreamSettings settings, const DMModelVideoOptions* options,
                                           DMEncoder** encoder);
DM_EXTERN int dm_modelvideo_decoder_create(DMHost host, DMBytes extradata, DMDecoder** decoder);
