#pragma once

#include "avfilter/filter_api.h"
#include "avfilter/viewpoint_options.h"

enum DMProxyOutput {
    DM_PROXY_DEPTH,
    DM_PROXY_MASK,
    DM_PROXY_SHADED,
    DM_PROXY_OVERLAY,
    DM_PROXY_TEXTURE,
    DM_PROXY_OUTPUT_COUNT
};

typedef struct DMProxyRenderOptions {
    int output; /* DMProxyOutput */
    double opacity;
    DMViewpointOptions viewpoint;
} DMProxyRenderOptions;

DM_EXTERN int dm_proxyrender_create(DMHost host, const DMProxyRenderOptions* options, DMFilter** filter);
