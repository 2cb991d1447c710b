#include "avformat/media_api.h"
#include "avutil/glue.h"

#include "libavcodec/defs.h"
#include "libavutil/imgutils.h"
#include "libavutil/pixdesc.h"

DMPixelFormat dm_named_pixel_format(const char* name)
{
    return dm_pixel_format(av_get_pix_fmt(name));
}

const char* dm_color_range_name(int range)
{
    return av_color_range_name(range);
}

int dm_named_color_range(const char* name)
{
    return av_color_range_from_name(name);
}

const char* dm_color_space_name(int space)
{
    return av_color_space_name(space);
}

int dm_named_color_space(const char* name)
{
    return av_color_space_from_name(name);
}

int dm_picture_create(DMPicturePool** pool, const DMPictureType* type, DMFrame* picture)
{
    const enum AVPixelFormat format = av_get_pix_fmt(type->format.name);
    const int size = av_image_get_buffer_size(format, type->width, type->height, 1);
    if (size < 0)
        return size;
    if (!*pool)
        *pool = av_buffer_pool_init((size_t)size + AV_INPUT_BUFFER_PADDING_SIZE, NULL);
    AVFrame* frame = *pool ? av_frame_alloc() : NULL;
    if (frame)
        frame->buf[0] = av_buffer_pool_get(*pool);
    if (!frame || !frame->buf[0]) {
        av_frame_free(&frame);
        return AVERROR(ENOMEM);
    }
    memset(frame->buf[0]->data + size, 0, AV_INPUT_BUFFER_PADDING_SIZE);
    av_image_fill_arrays(frame->data, frame->linesize, frame->buf[0]->data, format, type->width, type->height, 1);
    frame->format = format;
    frame->width = type->width;
    frame->height = type->height;
    frame->color_range = type->color_range;
    frame->colorspace = type->color_space;
    *picture = dm_frame(frame, (AVRational){0, 0});
    return 0;
}

void dm_picture_pool_free(DMPicturePool* pool)
{
    av_buffer_pool_uninit(&pool);
}

void dm_picture_free(void* owner)
{
    AVFrame* frame = owner;
    av_frame_free(&frame);
}

int dm_picture_channels(const DMFrame* picture)
{
    return av_pix_fmt_desc_get(((const AVFrame*)picture->owner)->format)->nb_components >= 3 ? 3 : 1;
}

void dm_picture_read_row(const DMFrame* picture, int channel, int y, uint16_t* samples)
{
    const AVFrame* frame = picture->owner;
    av_read_image_line2(samples, (const uint8_t**)frame->data, frame->linesize, av_pix_fmt_desc_get(frame->format), 0,
                        y >> picture->format.shift_y[channel], channel,
                        AV_CEIL_RSHIFT(frame->width, picture->format.shift_x[channel]), 0, sizeof(*samples));
}
