#pragma once

#include "avfilter/filter_api.h"
#include "avfilter/viewpoint_options.h"

enum DMViewerMotion { DM_VIEWER_STATIC, DM_VIEWER_VELOCITY };
enum DMViewerCombine { DM_VIEWER_MAX, DM_VIEWER_MEAN };

/* The value of `viewer` that adds an input for headtrack's frames. */
#define DM_VIEWER_INPUT "input"

typedef struct DMViewWeightOptions {
    DMViewpointOptions viewpoint;
    char *viewer, *state;
    int state_commands; /* how many have come, because one may repeat the last */
    int depth_input, live;
    int particles, motion, combine, seed;
    double delay, timeout, spread, diffusion;
    double screen_distance, gain;
    int max_offset, step;
    double tolerance;
} DMViewWeightOptions;

DM_EXTERN int dm_viewweight_create(DMHost host, const DMViewWeightOptions* options, DMFilter** filter);
