#pragma once

#include "avfilter/filter_api.h"

typedef struct DMTexAtlasOptions {
    char* size;
    int width, height; /* of `size`; the glue sets them */
    int refine;
    int pose_input;
    int need_pose;
} DMTexAtlasOptions;

DM_EXTERN int dm_texatlas_create(DMHost host, const DMTexAtlasOptions* options, DMFilter** filter);
