#pragma once

#include "avfilter/filter_api.h"

enum DMDepthPalette { DM_PALETTE_RAINBOW, DM_PALETTE_HEAT, DM_PALETTE_GRAY };

typedef struct DMDepthColorOptions {
    double near, far; /* metres; negative is automatic */
    double adapt;
    int palette; /* DMDepthPalette */
    uint8_t hole_color[4];
    char* invalid;
} DMDepthColorOptions;

DM_EXTERN int dm_depthcolor_create(DMHost host, const DMDepthColorOptions* options, DMFilter** filter);
