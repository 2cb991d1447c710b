/* The C face of the depthmovie muxer. */
#pragma once

#include "avutil/api.h"

typedef struct DMMuxer DMMuxer;

typedef struct DMMuxerOptions {
    int ply;
    int threads;
} DMMuxerOptions;

DM_EXTERN int dm_muxer_open(DMHost host, const char* url, const DMMuxerOptions* options, int stream_count,
                            double frame_rate, DMMuxer** muxer);
/* The muxer frees the picture. `title` is the stream's, or NULL. */
DM_EXTERN int dm_muxer_write(DMMuxer* muxer, int stream, const char* title, const DMFrame* picture);
DM_EXTERN int dm_muxer_finish(DMMuxer* muxer);
DM_EXTERN void dm_muxer_free(DMMuxer* muxer);
