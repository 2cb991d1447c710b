/* What the C++ of the demuxer and the muxer calls in their glue: FFmpeg's I/O, pictures, image codecs and videos.
 * `format` is the AVFormatContext. Every int result is negative on failure: an AVERROR code. */
#pragma once

#include "avutil/api.h"

/* io_glue.c */

typedef struct AVIOContext DMFile;

/* Opens through the format context, so that its protocol whitelist and its callbacks apply. */
DM_EXTERN int dm_file_open(void* format, const char* url, int for_writing, DMFile** file);
/* The count of bytes read; 0 at the end. */
DM_EXTERN int dm_file_read(DMFile* file, uint8_t* data, int size);
DM_EXTERN int dm_file_write(DMFile* file, DMBytes data);
DM_EXTERN int dm_file_close(void* format, DMFile* file);
/* "file" for a plain path; NULL if it starts like a URL of a protocol that FFmpeg lacks. */
DM_EXTERN const char* dm_url_protocol(const char* url);
DM_EXTERN void dm_status_text(int status, char* text, size_t size);

/* picture_glue.c. A picture is a DMFrame whose owner is released with dm_picture_free(). */

typedef struct DMPictureType {
    int width, height;
    DMPixelFormat format;
    int color_range, color_space;
} DMPictureType;

typedef struct AVBufferPool DMPicturePool;

/* The name of the result is "none" if there is no such format. */
DM_EXTERN DMPixelFormat dm_named_pixel_format(const char* name);
DM_EXTERN const char* dm_color_range_name(int range);
DM_EXTERN int dm_named_color_range(const char* name);
DM_EXTERN const char* dm_color_space_name(int space);
DM_EXTERN int dm_named_color_space(const char* name);

/* Laid out as a rawvideo packet, with unset pixels. `*pool` starts as NULL and serves one type. */
DM_EXTERN int dm_picture_create(DMPicturePool** pool, const DMPictureType* type, DMFrame* picture);
DM_EXTERN void dm_picture_pool_free(DMPicturePool* pool);
DM_EXTERN void dm_picture_free(void* owner);
/* 1 or 3: alpha does not count. */
DM_EXTERN int dm_picture_channels(const DMFrame* picture);
DM_EXTERN void dm_picture_read_row(const DMFrame* picture, int channel, int y, uint16_t* samples);

/* image_glue.c. A coder keeps its codecs open from call to call, and serves one thread. */

typedef struct DMImageCoder DMImageCoder;

DM_EXTERN DMImageCoder* dm_image_coder_create(void* format, int64_t max_pixels);
DM_EXTERN void dm_image_coder_free(DMImageCoder* coder);
DM_EXTERN int dm_has_image_extension(const char* name);
DM_EXTERN int dm_image_describe(DMImageCoder* coder, const char* name, DMBytes data, DMPictureType* type);
DM_EXTERN int dm_image_decode(DMImageCoder* coder, const char* name, DMBytes data, DMFrame* picture);
/* `encoder` is png or tiff. The data is valid until the next call. */
DM_EXTERN int dm_image_encode(DMImageCoder* coder, const DMFrame* picture, const char* encoder, DMBytes* data);
/* Changes the pixel format; the size in `type` is not used. */
DM_EXTERN int dm_image_convert(DMImageCoder* coder, const DMFrame* from, const DMPictureType* type, DMFrame* picture);

/* video_glue.c. Times are microseconds. */

typedef struct DMVideo DMVideo;

typedef struct DMVideoInfo {
    DMPictureType type;
    double frame_rate; /* 0 if unknown */
    double tick;       /* the time base, in seconds */
    int64_t start, end;
    int is_rotated;
} DMVideoInfo;

/* Opens the video stream with that title or, if it may fall back, the first. `*video` is NULL if there is none. */
DM_EXTERN int dm_video_open(void* format, const char* url, const char* title, int falls_back, int64_t max_pixels,
                            DMVideo** video);
DM_EXTERN void dm_video_close(DMVideo* video);
DM_EXTERN DMVideoInfo dm_video_info(const DMVideo* video);
/* NULL, or empty, if the file has none of that name. */
DM_EXTERN const char* dm_video_tag(const DMVideo* video, const char* key);
DM_EXTERN DMBytes dm_video_attachment(const DMVideo* video, const char* name);
/* 1 for a picture, 0 at the end. The decoder is opened by the first call, with that many threads. */
DM_EXTERN int dm_video_read(DMVideo* video, int threads, DMFrame* picture);
/* To a key frame at or before that time, as far as the container can tell. */
DM_EXTERN int dm_video_seek(DMVideo* video, int64_t time);
