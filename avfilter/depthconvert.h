#pragma once

#include "avfilter/filter_api.h"

enum DMDepthKind { DM_KIND_AUTO, DM_KIND_DEPTH, DM_KIND_INVERSE, DM_KIND_DISPARITY };
enum DMOverflow { DM_OVERFLOW_HOLE, DM_OVERFLOW_CLAMP, DM_OVERFLOW_ERROR };

/* What the samples on one side mean. A number that is 0 is not set. */
typedef struct DMDepthScale {
    int kind; /* DMDepthKind */
    double unit, near, far;
} DMDepthScale;

typedef struct DMDepthConvertOptions {
    DMDepthScale from, to;
    double baseline, focal;
    char* invalid;
    int overflow; /* DMOverflow */
    int nan_holes;
} DMDepthConvertOptions;

DM_EXTERN int dm_depthconvert_create(DMHost host, const DMDepthConvertOptions* options, DMFilter** filter);
