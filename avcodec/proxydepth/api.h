#pragma once

#include "avcodec/common/codec_api.h"

enum DMProxyDepthPreset { DM_PRESET_FAST, DM_PRESET_MEDIUM, DM_PRESET_SLOW };

typedef struct DMProxyDepthOptions {
    int preset;
    int max_error;
    double rel_error;
    double disparity_error;
    double baseline;
    int roi_error; /* -1 if regions are not to tighten the bound */
    int weight_error;
    char* invalid;
    int slices;
} DMProxyDepthOptions;

DM_EXTERN int dm_proxydepth_encoder_create(DMHost host, DMStreamSettings settings, const DMProxyDepthOptions* options,
                                           DMEncoder** encoder);

/* `views` is NULL for all of them. */
DM_EXTERN int dm_proxydepth_decoder_create(DMHost host, DMBytes extradata, const char* views, DMDecoder** decoder);
