#pragma once

#include "avfilter/filter_api.h"

enum DMRoiOutput { DM_ROI_OUTPUT_DEPTH, DM_ROI_OUTPUT_MASK };

typedef struct DMDepthRoiOptions {
    double threshold;
    int radius;
    double qoffset;
    int holes;
    int color;
    double contrast;
    int output; /* DMRoiOutput */
    char* invalid;
} DMDepthRoiOptions;

DM_EXTERN int dm_depthroi_create(DMHost host, const DMDepthRoiOptions* options, DMFilter** filter);
