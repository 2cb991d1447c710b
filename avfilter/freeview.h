#pragma once

#include "avfilter/filter_api.h"
#include "avfilter/viewpoint_options.h"

typedef struct DMFreeViewOptions {
    DMViewpointOptions viewpoint;
    char* exclude;
    int fill;
    double tolerance;
} DMFreeViewOptions;

DM_EXTERN int dm_freeview_create(DMHost host, const DMFreeViewOptions* options, DMFilter** filter);
