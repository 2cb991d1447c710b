#pragma once

#include "avfilter/filter_api.h"

typedef struct DMSetRigOptions {
    char* file;
    char* trajectory;
    char* cameras;
    int views;
    double calibration_unit;
    double depth_unit;
    char* invalid;
    int content; /* DMContent, or -1 */
} DMSetRigOptions;

DM_EXTERN int dm_setrig_create(DMHost host, const DMSetRigOptions* options, DMFilter** filter);
