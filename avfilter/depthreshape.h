#pragma once

#include "avfilter/filter_api.h"

enum DMReshapeSource { DM_RESHAPE_AUTO, DM_RESHAPE_INVERSE };

typedef struct DMDepthReshapeOptions {
    double alpha;
    int inverse;
    double near, far; /* metres; 0 is the default */
    double floor;
    int bits;
    int mapping; /* DMReshapeSource */
    double unit; /* 0 is the rig's */
    char* invalid;
} DMDepthReshapeOptions;

DM_EXTERN int dm_depthreshape_create(DMHost host, const DMDepthReshapeOptions* options, DMFilter** filter);
