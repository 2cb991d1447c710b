#pragma once

#include "avfilter/filter_api.h"

enum DMHeadReport { DM_HEAD_PARTICLES, DM_HEAD_MEAN };

typedef struct DMHeadTrackOptions {
    char *box, *file;
    int particles, seed, report, draw;
    double fov, gain, distance;
} DMHeadTrackOptions;

DM_EXTERN int dm_headtrack_create(DMHost host, const DMHeadTrackOptions* options, DMFilter** filter);
