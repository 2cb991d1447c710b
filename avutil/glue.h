/* What the glue of every component needs: FFmpeg's objects as the plain types of avutil/api.h. */
#pragma once

#include "avutil/api.h"

#include "libavutil/frame.h"

/* A host that logs to `context` and has no threads. It also applies -cpuflags to our own SIMD. */
DMHost dm_host(void* context);

DMPixelFormat dm_pixel_format(enum AVPixelFormat format);

/* `frame` may be NULL. */
DMFrame dm_frame(AVFrame* frame, AVRational time_base);
