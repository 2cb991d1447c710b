#pragma once

#include "avfilter/filter_api.h"

typedef struct DMSelectViewOptions {
    char* view;
} DMSelectViewOptions;

DM_EXTERN int dm_selectview_create(DMHost host, const DMSelectViewOptions* options, DMFilter** filter);
