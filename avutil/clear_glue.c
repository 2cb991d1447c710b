#include "avutil/clear_glue.h"

#include "avutil/glue.h"

#include "libavutil/imgutils.h"

int dm_fill_black(const DMFrame* picture, int x, int y, int width, int height)
{
    const DMPixelFormat* format = &picture->format;
    uint8_t* corner[4] = {NULL};
    ptrdiff_t strides[4] = {0};
    for (int plane = 0; plane < format->plane_count; plane++) {
        strides[plane] = picture->linesize[plane];
        corner[plane] = picture->data[plane] + (y >> format->shift_y[plane]) * strides[plane] +
                        (x >> format->shift_x[plane]) * format->bytes_per_pixel[plane];
    }
    const enum AVColorRange range = format->family == DM_PIXELS_YUV ? picture->color_range : AVCOL_RANGE_JPEG;
    return av_image_fill_black(corner, strides, ((const AVFrame*)picture->owner)->format, range, width, height);
}
