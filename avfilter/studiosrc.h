#pragma once

#include "avfilter/filter_api.h"

enum DMStudioNoise { DM_NOISE_NONE, DM_NOISE_PAPER, DM_NOISE_TOF };
enum DMStudioScenery { DM_SCENERY_NONE, DM_SCENERY_FLOOR, DM_SCENERY_ROOM };
enum DMStudioProxy { DM_STUDIO_PROXY_BODY, DM_STUDIO_PROXY_MESH, DM_STUDIO_PROXY_NONE };

typedef struct DMStudioOptions {
    int views, width, height;
    char *model, *motion;
    int noise; /* DMStudioNoise */
    double noise_level, joint_noise;
    int color;
    int64_t seed;
    int actors;
    int proxy;   /* DMStudioProxy */
    int scenery; /* DMStudioScenery */
    int backdrop;
    double distance, k1;
    int closed[2]; /* set by the glue: the outputs that take no more frames */
} DMStudioOptions;

DM_EXTERN int dm_studiosrc_create(DMHost host, const DMStudioOptions* options, DMFilter** filter);
