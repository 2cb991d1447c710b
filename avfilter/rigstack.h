#pragma once

#include "avfilter/filter_api.h"

#define DM_RIGSTACK_MAX_INPUTS 256

typedef struct DMRigStackOptions {
    int inputs;
    char* names;
    int64_t tolerance; /* microseconds; negative for half a frame */
} DMRigStackOptions;

DM_EXTERN int dm_rigstack_create(DMHost host, const DMRigStackOptions* options, DMFilter** filter);

/* From each input's next time in microseconds, or INT64_MAX at its end, lists the inputs of the next instant in
 * `members`. Returns how many they are, or an AVERROR code. */
DM_EXTERN int dm_rigstack_pair(const DMRigStackOptions* options, double frame_rate, const int64_t* times, int* members);
