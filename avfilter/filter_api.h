/* The C face of every filter. Each filter adds its options and a dm_<name>_create(). */
#pragma once

#include "avutil/api.h"

typedef struct DMFilter DMFilter;

typedef struct DMLink {
    int width, height;
    DMPixelFormat format;
    DMBytes rig;       /* the rig expected on the first frame; empty if unknown */
    double frame_rate; /* 0 if unknown */
} DMLink;

/* Makes and sends output frames. What is made and not sent is freed when the call returns. */
typedef struct DMFilterOutput {
    void* context;
    int (*create)(void* context, int output, DMFrame* frame);
    int (*pass)(void* context, int output, DMFrame* frame);
    int (*send)(void* context, int output);
} DMFilterOutput;

/* `output` comes with its format and input 0's size and rig. Its rig stays valid until the next call. */
DM_EXTERN int dm_filter_configure(DMFilter* filter, const DMLink* inputs, int input_count, int index, DMLink* output);
DM_EXTERN int dm_filter_process(DMFilter* filter, const DMFrame* inputs, int input_count, const DMFilterOutput* output);
/* Lets the filter report, then frees it. `filter` may be NULL. */
DM_EXTERN void dm_filter_free(DMFilter* filter);
