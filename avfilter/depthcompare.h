#pragma once

#include "avfilter/filter_api.h"

typedef struct DMDepthCompareOptions {
    char* stats_file;
    int max_error; /* negative: no bound */
    char* invalid;
} DMDepthCompareOptions;

/* Either input may be absent from a call to dm_filter_process(): the other frame then has no partner. */
DM_EXTERN int dm_depthcompare_create(DMHost host, const DMDepthCompareOptions* options, DMFilter** filter);
