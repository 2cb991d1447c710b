/* Drives a dm::Filter from libavfilter, so that a filter's own glue is little more than its options. */
#pragma once

#include "avfilter/filter_api.h"
#include "avutil/glue.h"

#include "libavfilter/avfilter.h"
#include "libavfilter/filters.h"
#include "libavfilter/framesync.h"
#include "libavfilter/video.h"
#include "libavutil/opt.h"

#define DM_MAX_OUTPUTS 2

/* The first member of each filter's private context. */
typedef struct DMFilterGlue {
    const AVClass* class;
    DMFilter* core;
    FFFrameSync sync;
    const AVFrame* lead; /* new frames take their properties from it */
    AVFrame* made[DM_MAX_OUTPUTS];
} DMFilterGlue;

#define DM_OPTION (AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_FILTERING_PARAM)
#define DM_COMMAND (DM_OPTION | AV_OPT_FLAG_RUNTIME_PARAM)

/* The members that most AVFilter definitions share; `init` is the file's own function. */
#define DM_FILTER(id, Context, text)                                                                                   \
    .name = #id, .description = (text), .priv_size = sizeof(Context), .priv_class = &id##_class, .init = init,         \
    .uninit = dm_filter_uninit, .activate = dm_filter_activate, .process_command = ff_filter_process_command

/* One video output, configured by dm_filter_config_output(). */
extern const AVFilterPad dm_filter_output_pad[1];

/* A host with the graph's threads, if the filter has AVFILTER_FLAG_SLICE_THREADS. */
DMHost dm_filter_host(AVFilterContext* context);

/* Lists of formats per pad, each ended by AV_PIX_FMT_NONE. A NULL input takes any format, so that depth is never
 * converted on the way in and the core can refuse it. A NULL output has the format of input 0. */
int dm_filter_set_formats(AVFilterContext* context, const enum AVPixelFormat* const* inputs,
                          const enum AVPixelFormat* const* outputs);
/* A query function: any format on every input, and that of input 0 on the outputs. */
int dm_filter_keep_format(AVFilterContext* context);

/* Sets the output's size and rig from the core. */
int dm_filter_config_link(AVFilterLink* output);
/* The same, and pairs the inputs by time if there are several. */
int dm_filter_config_output(AVFilterLink* output);

/* Runs the core on one frame per input, each possibly NULL. The caller keeps the frames. `lead`, in the output's
 * time base, is the frame that FilterOutput copies. For filters with an activate() of their own. */
int dm_filter_run(AVFilterContext* context, AVFrame* const* inputs, const AVFrame* lead);

int dm_filter_activate(AVFilterContext* context);
void dm_filter_uninit(AVFilterContext* context);
