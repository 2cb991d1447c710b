#include "avfilter/filter_glue.h"
#include "avfilter/proxyresidue.h"

#include "libavfilter/formats.h"
#include "libavutil/pixdesc.h"

typedef struct ProxyResidueContext {
    DMFilterGlue glue;
    DMProxyResidueOptions options;
} ProxyResidueContext;

#define OFFSET(field) offsetof(ProxyResidueContext, options.field)
// clang-format off
static const AVOption proxyresidue_options[] = {
    {"mode", "which way to go", OFFSET(mode), AV_OPT_TYPE_INT, {.i64 = DM_RESIDUE_SUBTRACT}, DM_RESIDUE_SUBTRACT, DM_RESIDUE_ADD, DM_OPTION, "mode"},
    {"subtract", "from depth to residue video", 0, AV_OPT_TYPE_CONST, {.i64 = DM_RESIDUE_SUBTRACT}, 0, 0, DM_OPTION, "mode"},
    {"add", "from residue video and a -proxy only stream to depth", 0, AV_OPT_TYPE_CONST, {.i64 = DM_RESIDUE_ADD}, 0, 0, DM_OPTION, "mode"},
    {"step", "stored counts per level of the residue (0: 4 at 8 bits, 1 from 10 bits up)", OFFSET(step), AV_OPT_TYPE_INT, {.i64 = 0}, 0, 1024, DM_OPTION},
    {NULL},
};
// clang-format on
AVFILTER_DEFINE_CLASS(proxyresidue);

static av_cold int init(AVFilterContext* context)
{
    ProxyResidueContext* s = context->priv;
    const int adds = s->options.mode == DM_RESIDUE_ADD;
    int status =
        ff_append_inpad(context, &(AVFilterPad){.name = adds ? "residue" : "depth", .type = AVMEDIA_TYPE_VIDEO});
    if (status >= 0 && adds)
        status = ff_append_inpad(context, &(AVFilterPad){.name = "proxy", .type = AVMEDIA_TYPE_VIDEO});
    return status < 0 ? status : dm_proxyresidue_create(dm_filter_host(context), &s->options, &s->glue.core);
}

/* Each pad takes any range and matrix by itself, or FFmpeg would rescale the residue to make them agree. */
static int accept_any_color(AVFilterFormatsConfig* pad)
{
    const int status = ff_formats_ref(ff_all_color_ranges(), &pad->color_ranges);
    return status < 0 ? status : ff_formats_ref(ff_all_color_spaces(), &pad->color_spaces);
}

static int query_formats(AVFilterContext* context)
{
    static const int residue_formats[] = {AV_PIX_FMT_YUV420P,  AV_PIX_FMT_YUV420P10LE, AV_PIX_FMT_YUV420P12LE,
                                          AV_PIX_FMT_GRAY8,    AV_PIX_FMT_GRAY10LE,    AV_PIX_FMT_GRAY12LE,
                                          AV_PIX_FMT_GRAY16LE, AV_PIX_FMT_GRAY16BE,    AV_PIX_FMT_NONE};
    AVFilterFormatsConfig* output = &context->outputs[0]->incfg;
    int status = accept_any_color(output);
    for (unsigned i = 0; i < context->nb_inputs && status >= 0; i++) {
        AVFilterFormatsConfig* input = &context->inputs[i]->outcfg;
        if ((status = accept_any_color(input)) >= 0)
            status = ff_formats_ref(ff_formats_pixdesc_filter(0, AV_PIX_FMT_FLAG_HWACCEL), &input->formats);
    }
    if (status < 0)
        return status;
    return ff_formats_ref(context->nb_inputs > 1 ? context->inputs[1]->outcfg.formats
                                                 : ff_make_format_list(residue_formats),
                          &output->formats);
}

const AVFilter ff_vf_proxyresidue = {
    DM_FILTER(proxyresidue, ProxyResidueContext, "Subtract the proxy from depth for a stock codec, or add it back."),
    FILTER_OUTPUTS(dm_filter_output_pad),
    FILTER_QUERY_FUNC(query_formats),
    .flags = AVFILTER_FLAG_DYNAMIC_INPUTS | AVFILTER_FLAG_SLICE_THREADS,
};
