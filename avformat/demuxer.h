/* The C face of the depthmovie demuxer. Times are microseconds. */
#pragma once

#include "avformat/media_api.h"

#define DM_MAX_STREAMS 3

typedef struct DMDemuxer DMDemuxer;

typedef struct DMDemuxerOptions {
    char* views;
    int safe;
    int threads;
} DMDemuxerOptions;

typedef struct DMStreamInfo {
    const char* title;
    DMPictureType type;
    DMBytes rig;
} DMStreamInfo;

typedef struct DMCaptureInfo {
    int stream_count;
    DMStreamInfo streams[DM_MAX_STREAMS];
    double frame_rate;
    int64_t start, end;
    int64_t frame_count; /* not 0 only if frame n is at n / frame_rate */
} DMCaptureInfo;

typedef struct DMDemuxedFrame {
    void* picture; /* the caller frees it; NULL at the end */
    int stream;
    int64_t time;
    int is_damaged;
} DMDemuxedFrame;

DM_EXTERN int dm_is_manifest(DMBytes start);
DM_EXTERN int dm_demuxer_open(DMHost host, const char* url, DMFile* manifest, const DMDemuxerOptions* options,
                              DMDemuxer** demuxer, DMCaptureInfo* info);
/* `wanted` has a bit for each stream. */
DM_EXTERN int dm_demuxer_read(DMDemuxer* demuxer, unsigned wanted, DMDemuxedFrame* frame);
/* To the last frame at or before that time, or the first at or after it. */
DM_EXTERN void dm_demuxer_seek(DMDemuxer* demuxer, int64_t time, int backward);
DM_EXTERN void dm_demuxer_free(DMDemuxer* demuxer);
