#pragma once

#include "avfilter/filter_api.h"

/* Where one colour component is stored: FFmpeg's AVComponentDescriptor, with its subsampling. */
typedef struct DMComponent {
    int plane, step, offset, shift, depth;
    int shift_x, shift_y;
} DMComponent;

typedef struct DMComponents {
    int count; /* 1 or 3; 0 if the format has no integer components */
    DMComponent components[3];
} DMComponents;

typedef struct DMProxyFitOptions {
    char* model;
    int actors;
    char* first_pose;
    int mask;
    float near, far;
    float min_confidence;
    int64_t lookahead;   /* microseconds */
    DMComponents layout; /* of input 0; the glue sets it */
} DMProxyFitOptions;

DM_EXTERN int dm_proxyfit_create(DMHost host, const DMProxyFitOptions* options, DMFilter** filter);
/* Shows a frame before its turn. Sets `enough` when no more are wanted. */
DM_EXTERN int dm_proxyfit_preview(DMFilter* filter, const DMFrame* frame, int* enough);
