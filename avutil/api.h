/* The plain C types through which the glue lends FFmpeg's frames, threads and log to the C++.
 * Every int result is 0 or a negative AVERROR code. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define DM_EXTERN extern "C"
#else
#define DM_EXTERN extern
#endif

typedef struct DMBytes {
    const uint8_t* data;
    size_t size;
} DMBytes;

/* The values of AV_LOG_*. */
enum DMLogLevel { DM_LOG_ERROR = 16, DM_LOG_WARNING = 24, DM_LOG_INFO = 32, DM_LOG_VERBOSE = 40 };

typedef void (*DMJob)(void* argument, int index);

typedef struct DMHost {
    void* context; /* the AVCodecContext, AVFilterContext or AVFormatContext */
    void (*log)(void* context, int level, const char* message);
    /* Evaluates an FFmpeg expression of t (seconds) and n (frame number). */
    int (*evaluate)(void* context, const char* expression, double t, double n, double* value);
    int (*thread_count)(void* context); /* NULL, like run_jobs, if there are no threads to lend */
    void (*run_jobs)(void* context, int count, DMJob job, void* argument);
} DMHost;

enum DMPixelFamily { DM_PIXELS_GRAY, DM_PIXELS_GRAY_FLOAT, DM_PIXELS_RGB, DM_PIXELS_YUV, DM_PIXELS_OTHER };

typedef struct DMPixelFormat {
    const char* name;
    enum DMPixelFamily family;
    int bit_depth;
    int big_endian;
    int plane_count;
    int bytes_per_pixel[4];
    int shift_x[4], shift_y[4]; /* log2 of each plane's subsampling */
} DMPixelFormat;

enum DMSideData { DM_SIDE_RIG, DM_SIDE_POSE, DM_SIDE_MODEL, DM_SIDE_REGIONS };

/* An entry of DM_SIDE_REGIONS: the layout of AVRegionOfInterest. */
typedef struct DMRegion {
    uint32_t self_size;
    int top, bottom, left, right;
    int qoffset_num, qoffset_den;
} DMRegion;

typedef struct DMFrameMethods {
    DMBytes (*side_data)(const void* owner, enum DMSideData kind);
    int (*set_side_data)(void* owner, enum DMSideData kind, DMBytes data); /* empty data removes it */
    const char* (*metadata)(const void* owner, const char* key);
    int (*set_metadata)(void* owner, const char* key, const char* value);
} DMFrameMethods;

typedef struct DMFrame {
    void* owner; /* the AVFrame; NULL if an input has no frame at this instant */
    const DMFrameMethods* methods;
    uint8_t* data[4];
    int linesize[4];
    int width, height;
    DMPixelFormat format;
    int color_range, color_space; /* AVColorRange, AVColorSpace */
    double time;                  /* seconds; NaN if unknown */
} DMFrame;

enum DMSimdLevel { DM_SIMD_NONE, DM_SIMD_SSE4, DM_SIMD_ALL };

/* Restricts run-time dispatch for the whole process, as -cpuflags asks. */
DM_EXTERN void dm_limit_simd(enum DMSimdLevel level);

typedef void (*DMPrintField)(void* opaque, const char* key, const char* value, int is_integer);

/* Prints side data of that name for ffprobe; does nothing if it is not one of ours. */
DM_EXTERN void dm_describe_side_data(const char* name, const uint8_t* data, size_t size, void* opaque,
                                     DMPrintField print);
