#include "avfilter/filter_glue.h"

#include "libavfilter/formats.h"
#include "libavutil/mem.h"
#include "libavutil/pixdesc.h"

const AVFilterPad dm_filter_output_pad[1] = {
    {.name = "default", .type = AVMEDIA_TYPE_VIDEO, .config_props = dm_filter_config_output},
};

typedef struct Jobs {
    DMJob job;
    void* argument;
} Jobs;

static int run_job(av_unused AVFilterContext* context, void* opaque, int index, av_unused int count)
{
    const Jobs* jobs = opaque;
    jobs->job(jobs->argument, index);
    return 0;
}

static void run_jobs(void* context, int count, DMJob job, void* argument)
{
    ff_filter_execute(context, run_job, &(Jobs){job, argument}, NULL, count);
}

static int thread_count(void* opaque)
{
    AVFilterContext* context = opaque;
    return context->thread_type & AVFILTER_THREAD_SLICE ? ff_filter_get_nb_threads(context) : 1;
}

DMHost dm_filter_host(AVFilterContext* context)
{
    DMHost host = dm_host(context);
    host.thread_count = thread_count;
    host.run_jobs = run_jobs;
    return host;
}

static AVFilterFormats* make_formats(const enum AVPixelFormat* list)
{
    return list ? ff_make_format_list((const int*)list) : ff_formats_pixdesc_filter(0, AV_PIX_FMT_FLAG_HWACCEL);
}

int dm_filter_set_formats(AVFilterContext* context, const enum AVPixelFormat* const* inputs,
                          const enum AVPixelFormat* const* outputs)
{
    int status = 0;
    for (unsigned i = 0; i < context->nb_inputs && status >= 0; i++)
        status = ff_formats_ref(make_formats(inputs ? inputs[i] : NULL), &context->inputs[i]->outcfg.formats);
    for (unsigned i = 0; i < context->nb_outputs && status >= 0; i++)
        status = ff_formats_ref(outputs && outputs[i] ? make_formats(outputs[i]) : context->inputs[0]->outcfg.formats,
                                &context->outputs[i]->incfg.formats);
    return status;
}

int dm_filter_keep_format(AVFilterContext* context)
{
    return dm_filter_set_formats(context, NULL, NULL);
}

static DMLink describe_link(AVFilterLink* link)
{
    const FilterLink* details = ff_filter_link(link);
    const AVBufferRef* rig = details->camera_rig;
    return (DMLink){link->w, link->h, dm_pixel_format(link->format),
                    rig ? (DMBytes){rig->data, rig->size} : (DMBytes){0},
                    details->frame_rate.den ? av_q2d(details->frame_rate) : 0};
}

int dm_filter_config_link(AVFilterLink* output)
{
    AVFilterContext* context = output->src;
    DMFilterGlue* glue = context->priv;
    AVBufferRef** rig = &ff_filter_link(output)->camera_rig;
    DMLink* inputs = av_calloc(context->nb_inputs + 1, sizeof(*inputs));
    if (!inputs)
        return AVERROR(ENOMEM);
    for (unsigned i = 0; i < context->nb_inputs; i++)
        inputs[i] = describe_link(context->inputs[i]);

    DMLink link = inputs[0];
    link.format = dm_pixel_format(output->format);
    const int status = dm_filter_configure(glue->core, inputs, context->nb_inputs, FF_OUTLINK_IDX(output), &link);
    av_free(inputs);
    if (status < 0)
        return status;

    output->w = link.width;
    output->h = link.height;
    av_buffer_unref(rig);
    if (link.rig.size) {
        if (!(*rig = av_buffer_alloc(link.rig.size)))
            return AVERROR(ENOMEM);
        memcpy((*rig)->data, link.rig.data, link.rig.size);
    }
    return 0;
}

static int process_synced(FFFrameSync* sync)
{
    AVFilterContext* context = sync->parent;
    AVFrame** frames = av_calloc(context->nb_inputs, sizeof(AVFrame*));
    int status = frames ? 0 : AVERROR(ENOMEM);
    for (unsigned i = 0; i < context->nb_inputs && status >= 0; i++)
        status = ff_framesync_get_frame(sync, i, &frames[i], 0);
    if (status >= 0)
        status = dm_filter_run(context, frames, frames[0]);
    av_free(frames);
    return status;
}

int dm_filter_config_output(AVFilterLink* output)
{
    AVFilterContext* context = output->src;
    FFFrameSync* sync = &((DMFilterGlue*)context->priv)->sync;
    int status = dm_filter_config_link(output);
    if (status < 0 || context->nb_inputs < 2 || sync->in)
        return status;

    ff_framesync_preinit(sync);
    if ((status = ff_framesync_init(sync, context, context->nb_inputs)) < 0)
        return status;
    /* Nearest, because Matroska rounds timestamps to 1 ms. */
    sync->opt_ts_sync_mode = TS_NEAREST;
    sync->on_event = process_synced;
    for (unsigned i = 0; i < context->nb_inputs; i++) {
        sync->in[i].time_base = context->inputs[i]->time_base;
        sync->in[i].sync = i == 0;
        sync->in[i].before = i == 0 ? EXT_STOP : EXT_INFINITY;
        sync->in[i].after = i == 0 ? EXT_STOP : EXT_INFINITY;
    }
    return ff_framesync_configure(sync);
}

static int create_frame(void* opaque, int index, DMFrame* result)
{
    AVFilterContext* context = opaque;
    DMFilterGlue* glue = context->priv;
    AVFilterLink* output = context->outputs[index];
    av_frame_free(&glue->made[index]);
    AVFrame* frame = glue->made[index] = ff_get_video_buffer(output, output->w, output->h);
    const int status = frame ? av_frame_copy_props(frame, glue->lead) : AVERROR(ENOMEM);
    if (status < 0)
        return status;
    if (frame->format != glue->lead->format) {
        frame->colorspace = output->colorspace;
        frame->color_range = output->color_range;
    }
    *result = dm_frame(frame, output->time_base);
    return 0;
}

static int pass_frame(void* opaque, int index, DMFrame* result)
{
    AVFilterContext* context = opaque;
    DMFilterGlue* glue = context->priv;
    av_frame_free(&glue->made[index]);
    if (!(glue->made[index] = av_frame_clone(glue->lead)))
        return AVERROR(ENOMEM);
    *result = dm_frame(glue->made[index], context->outputs[index]->time_base);
    return 0;
}

static int send_frame(void* opaque, int index)
{
    AVFilterContext* context = opaque;
    DMFilterGlue* glue = context->priv;
    AVFrame* frame = glue->made[index];
    glue->made[index] = NULL;
    return frame ? ff_filter_frame(context->outputs[index], frame) : AVERROR_BUG;
}

int dm_filter_run(AVFilterContext* context, AVFrame* const* inputs, const AVFrame* lead)
{
    DMFilterGlue* glue = context->priv;
    const DMFilterOutput output = {context, create_frame, pass_frame, send_frame};
    DMFrame* frames = av_calloc(context->nb_inputs + 1, sizeof(*frames));
    int status = frames ? 0 : AVERROR(ENOMEM);
    for (unsigned i = 0; i < context->nb_inputs && status >= 0; i++) {
        const AVFilterLink* link = context->inputs[i];
        frames[i] = dm_frame(inputs[i], glue->sync.in ? glue->sync.time_base : link->time_base);
        if (inputs[i] &&
            (inputs[i]->width != link->w || inputs[i]->height != link->h || inputs[i]->format != link->format)) {
            av_log(context, AV_LOG_ERROR, "input %u changed its size or format in mid-stream\n", i);
            status = AVERROR(EINVAL);
        }
    }
    glue->lead = lead;
    if (status >= 0)
        status = dm_filter_process(glue->core, frames, context->nb_inputs, &output);
    for (int i = 0; i < DM_MAX_OUTPUTS; i++)
        av_frame_free(&glue->made[i]);
    av_free(frames);
    return status;
}

int dm_filter_activate(AVFilterContext* context)
{
    if (context->nb_inputs > 1)
        return ff_framesync_activate(&((DMFilterGlue*)context->priv)->sync);

    AVFilterLink* input = context->inputs[0];
    AVFilterLink* output = context->outputs[0];
    AVFrame* frame = NULL;
    FF_FILTER_FORWARD_STATUS_BACK(output, input);
    int status = ff_inlink_consume_frame(input, &frame);
    if (status > 0) {
        status = dm_filter_run(context, &frame, frame);
        av_frame_free(&frame);
        ff_filter_set_ready(context, 100);
        return status;
    }
    if (status < 0)
        return status;
    FF_FILTER_FORWARD_STATUS(input, output);
    FF_FILTER_FORWARD_WANTED(output, input);
    return FFERROR_NOT_READY;
}

void dm_filter_uninit(AVFilterContext* context)
{
    DMFilterGlue* glue = context->priv;
    ff_framesync_uninit(&glue->sync);
    dm_filter_free(glue->core);
}
