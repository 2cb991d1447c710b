#include "avfilter/filter_glue.h"
#include "avfilter/rigstack.h"

#include "libavutil/avstring.h"

typedef struct RigStackContext {
    DMFilterGlue glue;
    DMRigStackOptions options;
    int64_t next_pts; /* the earliest that the next output may have */
    int64_t end_pts;
} RigStackContext;

#define OFFSET(field) offsetof(RigStackContext, options.field)
static const AVOption rigstack_options[] = {
    {"inputs", "how many", OFFSET(inputs), AV_OPT_TYPE_INT, {.i64 = 2}, 1, DM_RIGSTACK_MAX_INPUTS, DM_OPTION},
    {"names", "the views' names, as in left|right", OFFSET(names), AV_OPT_TYPE_STRING, {0}, 0, 0, DM_OPTION},
    {"tolerance",
     "how far apart frames of one instant may be; half a frame if negative",
     OFFSET(tolerance),
     AV_OPT_TYPE_DURATION,
     {.i64 = -1},
     -1e9,
     1e9,
     DM_OPTION},
    {NULL},
};
AVFILTER_DEFINE_CLASS(rigstack);

static av_cold int init(AVFilterContext* context)
{
    RigStackContext* s = context->priv;
    s->next_pts = s->end_pts = INT64_MIN + 1;
    for (int i = 0; i < s->options.inputs; i++) {
        AVFilterPad pad = {.name = av_asprintf("input%d", i), .type = AVMEDIA_TYPE_VIDEO};
        const int status = pad.name ? ff_append_inpad_free_name(context, &pad) : AVERROR(ENOMEM);
        if (status < 0)
            return status;
    }
    return dm_rigstack_create(dm_filter_host(context), &s->options, &s->glue.core);
}

static int config_output(AVFilterLink* output)
{
    const AVFilterContext* context = output->src;
    AVRational fastest = {0, 1};
    for (unsigned i = 0; i < context->nb_inputs; i++) {
        const AVRational rate = ff_filter_link(context->inputs[i])->frame_rate;
        if (rate.den && av_cmp_q(rate, fastest) > 0)
            fastest = rate;
    }
    ff_filter_link(output)->frame_rate = fastest;
    output->time_base = AV_TIME_BASE_Q;
    return dm_filter_config_link(output);
}

/* Finds the time of each input's next frame. Returns 0 if one of them is not known yet, and asks for it. */
static int peek_times(AVFilterContext* context, int64_t* times)
{
    int all_known = 1;
    for (unsigned i = 0; i < context->nb_inputs; i++) {
        AVFilterLink* input = context->inputs[i];
        int status = 0;
        int64_t end = 0;
        times[i] = INT64_MAX;
        if (ff_inlink_queued_frames(input)) {
            const int64_t pts = ff_inlink_peek_frame(input, 0)->pts;
            if (pts == AV_NOPTS_VALUE) {
                av_log(context, AV_LOG_ERROR, "a frame of input %u has no timestamp: give it one with setpts\n", i);
                return AVERROR(EINVAL);
            }
            times[i] = av_clip64(av_rescale_q(pts, input->time_base, AV_TIME_BASE_Q), INT64_MIN / 2, INT64_MAX / 2);
        } else if (!ff_inlink_acknowledge_status(input, &status, &end)) {
            all_known = 0;
            if (ff_outlink_frame_wanted(context->outputs[0]))
                ff_inlink_request_frame(input);
        }
    }
    return all_known;
}

static int stack_instant(AVFilterContext* context, const int* members, int count, int64_t time)
{
    RigStackContext* s = context->priv;
    const AVRational rate = ff_filter_link(context->outputs[0])->frame_rate;
    AVFrame* frames[DM_RIGSTACK_MAX_INPUTS] = {NULL};
    int status = 0;
    for (int i = 0; i < count && status >= 0; i++)
        status = ff_inlink_consume_frame(context->inputs[members[i]], &frames[members[i]]);
    AVFrame* lead = frames[members[0]];
    if (status >= 0 && lead) {
        lead->pts = FFMAX(time, s->next_pts);
        lead->duration = rate.num ? av_rescale_q(1, av_inv_q(rate), AV_TIME_BASE_Q) : 0;
        s->next_pts = lead->pts + 1;
        s->end_pts = lead->pts + lead->duration;
        status = dm_filter_run(context, frames, lead);
    }
    for (int i = 0; i < count; i++)
        av_frame_free(&frames[members[i]]);
    ff_filter_set_ready(context, 100);
    return status;
}

static int activate(AVFilterContext* context)
{
    const RigStackContext* s = context->priv;
    AVFilterLink* output = context->outputs[0];
    int64_t times[DM_RIGSTACK_MAX_INPUTS];
    int members[DM_RIGSTACK_MAX_INPUTS];
    FF_FILTER_FORWARD_STATUS_BACK_ALL(output, context);
    const int status = peek_times(context, times);
    if (status <= 0)
        return status;
    const int count = dm_rigstack_pair(&s->options, av_q2d(ff_filter_link(output)->frame_rate), times, members);
    if (count == 0)
        ff_outlink_set_status(output, AVERROR_EOF, s->end_pts == INT64_MIN + 1 ? 0 : s->end_pts);
    return count > 0 ? stack_instant(context, members, count, times[members[0]]) : count;
}

static const AVFilterPad outputs[] = {{.name = "default", .type = AVMEDIA_TYPE_VIDEO, .config_props = config_output}};

const AVFilter ff_vf_rigstack = {
    .name = "rigstack",
    .description = "Join cameras into one rig, paired by timestamp.",
    .priv_size = sizeof(RigStackContext),
    .priv_class = &rigstack_class,
    .flags = AVFILTER_FLAG_DYNAMIC_INPUTS,
    .init = init,
    .uninit = dm_filter_uninit,
    .activate = activate,
    FILTER_OUTPUTS(outputs),
    FILTER_QUERY_FUNC(dm_filter_keep_format),
};
