#include "avutil/glue.h"

#include "libavutil/cpu.h"
#include "libavutil/eval.h"
#include "libavutil/imgutils.h"
#include "libavutil/pixdesc.h"

#include "config.h"

#include <assert.h>

static_assert(DM_LOG_ERROR == AV_LOG_ERROR && DM_LOG_VERBOSE == AV_LOG_VERBOSE, "log levels pass as they are");
static_assert(AVERROR_INVALIDDATA == -0x41444e49, "model/error.h repeats this value");
static_assert(sizeof(DMRegion) == sizeof(AVRegionOfInterest), "regions pass as they are");

static const enum AVFrameSideDataType side_data_types[] = {
    [DM_SIDE_RIG] = AV_FRAME_DATA_CAMERA_RIG,
    [DM_SIDE_POSE] = AV_FRAME_DATA_PROXY_POSE,
    [DM_SIDE_MODEL] = AV_FRAME_DATA_PROXY_MODEL,
    [DM_SIDE_REGIONS] = AV_FRAME_DATA_REGIONS_OF_INTEREST,
};

static void log_line(void* context, int level, const char* message)
{
    av_log(context, level, "%s\n", message);
}

static int evaluate(void* context, const char* expression, double t, double n, double* value)
{
    static const char* const names[] = {"t", "n", NULL};
    const double values[] = {t, n, 0};
    return av_expr_parse_and_eval(value, expression, names, values, NULL, NULL, NULL, NULL, NULL, 0, context);
}

static enum DMSimdLevel simd_level(void)
{
    const int flags = av_get_cpu_flags();
    if (ARCH_X86 && !(flags & AV_CPU_FLAG_AVX2))
        return flags & AV_CPU_FLAG_SSE42 ? DM_SIMD_SSE4 : DM_SIMD_NONE;
    return flags ? DM_SIMD_ALL : DM_SIMD_NONE;
}

DMHost dm_host(void* context)
{
    dm_limit_simd(simd_level());
    return (DMHost){.context = context, .log = log_line, .evaluate = evaluate};
}

static enum DMPixelFamily pixel_family(const AVPixFmtDescriptor* descriptor)
{
    if (descriptor->flags &
        (AV_PIX_FMT_FLAG_PAL | AV_PIX_FMT_FLAG_BITSTREAM | AV_PIX_FMT_FLAG_HWACCEL | AV_PIX_FMT_FLAG_BAYER))
        return DM_PIXELS_OTHER;
    if (descriptor->nb_components == 1)
        return descriptor->flags & AV_PIX_FMT_FLAG_FLOAT ? DM_PIXELS_GRAY_FLOAT : DM_PIXELS_GRAY;
    if (descriptor->flags & AV_PIX_FMT_FLAG_RGB)
        return DM_PIXELS_RGB;
    /* Packed subsampled formats have no whole number of bytes per pixel. */
    return descriptor->flags & AV_PIX_FMT_FLAG_PLANAR || !descriptor->log2_chroma_w ? DM_PIXELS_YUV : DM_PIXELS_OTHER;
}

DMPixelFormat dm_pixel_format(enum AVPixelFormat format)
{
    const AVPixFmtDescriptor* descriptor = av_pix_fmt_desc_get(format);
    DMPixelFormat result = {.name = "none", .family = DM_PIXELS_OTHER};
    if (!descriptor)
        return result;
    result.name = descriptor->name;
    result.family = pixel_family(descriptor);
    result.bit_depth = descriptor->comp[0].depth;
    result.big_endian = !!(descriptor->flags & AV_PIX_FMT_FLAG_BE);
    result.plane_count = av_pix_fmt_count_planes(format);
    av_image_fill_max_pixsteps(result.bytes_per_pixel, NULL, descriptor);
    for (int plane = 1; plane < 3; plane++) {
        result.shift_x[plane] = descriptor->log2_chroma_w;
        result.shift_y[plane] = descriptor->log2_chroma_h;
    }
    return result;
}

static DMBytes side_data(const void* frame, enum DMSideData kind)
{
    const AVFrameSideData* entry = av_frame_get_side_data(frame, side_data_types[kind]);
    return entry ? (DMBytes){entry->data, entry->size} : (DMBytes){NULL, 0};
}

static int set_side_data(void* frame, enum DMSideData kind, DMBytes data)
{
    /* Copied first, because `data` may be the very side data that it replaces. */
    AVBufferRef* buffer = NULL;
    if (data.size) {
        if (!(buffer = av_buffer_alloc(data.size)))
            return AVERROR(ENOMEM);
        memcpy(buffer->data, data.data, data.size);
    }
    av_frame_remove_side_data(frame, side_data_types[kind]);
    if (buffer && !av_frame_new_side_data_from_buf(frame, side_data_types[kind], buffer)) {
        av_buffer_unref(&buffer);
        return AVERROR(ENOMEM);
    }
    return 0;
}

static const char* metadata(const void* frame, const char* key)
{
    const AVDictionaryEntry* entry = av_dict_get(((const AVFrame*)frame)->metadata, key, NULL, 0);
    return entry ? entry->value : NULL;
}

static int set_metadata(void* frame, const char* key, const char* value)
{
    return av_dict_set(&((AVFrame*)frame)->metadata, key, value, 0);
}

DMFrame dm_frame(AVFrame* frame, AVRational time_base)
{
    static const DMFrameMethods methods = {side_data, set_side_data, metadata, set_metadata};
    DMFrame result = {.owner = frame, .methods = &methods};
    if (!frame)
        return result;
    for (int plane = 0; plane < 4; plane++) {
        result.data[plane] = frame->data[plane];
        result.linesize[plane] = frame->linesize[plane];
    }
    result.width = frame->width;
    result.height = frame->height;
    result.format = dm_pixel_format(frame->format);
    result.color_range = frame->color_range;
    result.color_space = frame->colorspace;
    result.time = frame->pts == AV_NOPTS_VALUE || !time_base.den ? NAN : (double)frame->pts * av_q2d(time_base);
    return result;
}
