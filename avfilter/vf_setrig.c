#include "avfilter/filter_glue.h"
#include "avfilter/setrig.h"
#include "model/side_data.h"

typedef struct SetRigContext {
    DMFilterGlue glue;
    DMSetRigOptions options;
} SetRigContext;

#define OFFSET(field) offsetof(SetRigContext, options.field)
#define TEXT(field) OFFSET(field), AV_OPT_TYPE_STRING, {0}, 0, 0, DM_OPTION
#define METRES(field) OFFSET(field), AV_OPT_TYPE_DOUBLE, {.dbl = 0}, 0, 1e9, DM_OPTION
#define CONTENT(value) NULL, 0, AV_OPT_TYPE_CONST, {.i64 = (value)}, 0, 0, DM_OPTION, "content"
static const AVOption setrig_options[] = {
    {"file", "a calibration in any known format, or a manifest", TEXT(file)},
    {"trajectory", "the pose of a single view in each frame", TEXT(trajectory)},
    {"cameras", "the file's camera for each view, as in left|right", TEXT(cameras)},
    {"views", "how many views the frame's grid has", OFFSET(views), AV_OPT_TYPE_INT, {0}, 0, 256, DM_OPTION},
    {"calibration_unit", "metres per length unit, where the format does not say", METRES(calibration_unit)},
    {"depth_unit", "metres per stored count", METRES(depth_unit)},
    {"invalid", "the codes of holes, as in 0|65535, or none", TEXT(invalid)},
    {"content", "what the pixels are", OFFSET(content), AV_OPT_TYPE_INT, {.i64 = -1}, -1, 2, DM_OPTION, "content"},
    {"auto", CONTENT(-1)},
    {"depth", CONTENT(DM_CONTENT_DEPTH)},
    {"color", CONTENT(DM_CONTENT_COLOR)},
    {"mask", CONTENT(DM_CONTENT_MASK)},
    {NULL},
};
AVFILTER_DEFINE_CLASS(setrig);

static av_cold int init(AVFilterContext* context)
{
    SetRigContext* s = context->priv;
    return dm_setrig_create(dm_filter_host(context), &s->options, &s->glue.core);
}

const AVFilter ff_vf_setrig = {
    DM_FILTER(setrig, SetRigContext, "Attach a calibration to video."),
    .flags = AVFILTER_FLAG_METADATA_ONLY,
    FILTER_INPUTS(ff_video_default_filterpad),
    FILTER_OUTPUTS(dm_filter_output_pad),
    FILTER_QUERY_FUNC(dm_filter_keep_format),
};
