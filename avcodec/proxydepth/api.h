#pragma once

#include "avcodec/common/codec_api.h"

enum DMProxyDepthPreset { DM_PRESET_FAST, DM_PRESET_MEDIUM, DM_PRESET_SLOW };
enum DMProxyDepthProxy { DM_PROXY_AUTO, DM_PROXY_OFF, DM_PROXY_ONLY };
enum DMProxyDepthCoder { DM_CODER_PREDICTIVE, DM_CODER_BITPLANE };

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
    int inter_view;
    int proxy;
    int coder;
    char* key_bits; /* expressions of t and n, read at every frame; NULL if not given */
    char* diff_bits;
} DMProxyDepthOptions;

DM_EXTERN int dm_proxydepth_encoder_create(DMHost host, DMStreamSettings settings, const DMProxyDepthOptions* options,
                                           DMEncoder** encoder);

/* `views` is NULL for all of them. */
DM_EXTERN int dm_proxydepth_decoder_create(DMHost host, DMBytes extradata, const char* views, DMDecoder** decoder);
