#include "avfilter/filter_glue.h"
#include "avfilter/texatlas.h"

#include "libavutil/parseutils.h"

typedef struct TexAtlasContext {
    DMFilterGlue glue;
    DMTexAtlasOptions options;
} TexAtlasContext;

#define OFFSET(field) offsetof(TexAtlasContext, options.field)
static const AVOption texatlas_options[] = {
    {"size",
     "of each view's atlas: WxH, or the side of a square",
     OFFSET(size),
     AV_OPT_TYPE_STRING,
     {.str = "512x512"},
     0,
     0,
     DM_OPTION},
    {"s", "the same as size", OFFSET(size), AV_OPT_TYPE_STRING, {.str = "512x512"}, 0, 0, DM_OPTION},
    {"refine",
     "passes that make the atlases draw the cameras' images more exactly (0: plain resampling)",
     OFFSET(refine),
     AV_OPT_TYPE_INT,
     {.i64 = 2},
     0,
     16,
     DM_OPTION},
    {"pose_input",
     "add a second input that supplies the pose and the model",
     OFFSET(pose_input),
     AV_OPT_TYPE_BOOL,
     {.i64 = 0},
     0,
     1,
     DM_OPTION},
    {"need_pose",
     "fail if the first frame has no pose",
     OFFSET(need_pose),
     AV_OPT_TYPE_BOOL,
     {.i64 = 1},
     0,
     1,
     DM_OPTION},
    {NULL},
};
AVFILTER_DEFINE_CLASS(texatlas);

static int parse_size(AVFilterContext* context, DMTexAtlasOptions* options)
{
    const char* text = options->size ? options->size : "";
    char* end;
    const long side = strtol(text, &end, 10);
    options->width = options->height = (int)av_clip64(side, 0, INT_MAX);
    if ((end != text && !*end) || av_parse_video_size(&options->width, &options->height, text) >= 0)
        return 0;
    av_log(context, AV_LOG_ERROR, "size is '%s': expected a size such as 512x512 or 512\n", text);
    return AVERROR(EINVAL);
}

static av_cold int init(AVFilterContext* context)
{
    TexAtlasContext* s = context->priv;
    int status = parse_size(context, &s->options);
    if (status >= 0)
        status = ff_append_inpad(context, &(AVFilterPad){.name = "color", .type = AVMEDIA_TYPE_VIDEO});
    if (status >= 0 && s->options.pose_input)
        status = ff_append_inpad(context, &(AVFilterPad){.name = "pose", .type = AVMEDIA_TYPE_VIDEO});
    return status < 0 ? status : dm_texatlas_create(dm_filter_host(context), &s->options, &s->glue.core);
}

static int query_formats(AVFilterContext* context)
{
    static const enum AVPixelFormat rgb[] = {AV_PIX_FMT_RGB24, AV_PIX_FMT_NONE};
    return dm_filter_set_formats(context, (const enum AVPixelFormat* const[]){rgb, NULL}, NULL);
}

const AVFilter ff_vf_texatlas = {
    DM_FILTER(texatlas, TexAtlasContext, "Resample each camera's image into the proxy's texture atlas."),
    FILTER_OUTPUTS(dm_filter_output_pad),
    FILTER_QUERY_FUNC(query_formats),
    .flags = AVFILTER_FLAG_DYNAMIC_INPUTS | AVFILTER_FLAG_SLICE_THREADS,
};
