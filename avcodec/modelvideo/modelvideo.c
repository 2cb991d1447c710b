#include "avcodec/modelvideo/modelvideo.h"
#include "avcodec/common/codec_glue.h"

typedef struct ModelVideoEncoderContext {
    DMEncoderGlue glue;
    DMModelVideoOptions options;
} ModelVideoEncoderContext;

#define OFFSET(field) offsetof(ModelVideoEncoderContext, options.field)
#define FLAGS DM_ENCODER_OPTION
// clang-format off
static const AVOption encoder_options[] = {
    {"points", "residual points per view and frame; 0 stores only the background and the model",
     OFFSET(points), AV_OPT_TYPE_INT, {.i64 = 400}, 0, 1000000, FLAGS},
    {"background_ratio", "compression ratio of the background, against 24 bits a pixel",
     OFFSET(background_ratio), AV_OPT_TYPE_DOUBLE, {.dbl = 100}, 1, 100000, FLAGS},
    {"background_coder", "what the background's points hold",
     OFFSET(background_coder), AV_OPT_TYPE_INT, {.i64 = DM_BACKGROUND_SURPLUSES}, 0, 1, FLAGS, .unit = "background"},
    {"surpluses", "their difference from the coarser picture",
     0, AV_OPT_TYPE_CONST, {.i64 = DM_BACKGROUND_SURPLUSES}, 0, 0, FLAGS, .unit = "background"},
    {"pixels", "grey levels, as in the paper: slower and worse",
     0, AV_OPT_TYPE_CONST, {.i64 = DM_BACKGROUND_PIXELS}, 0, 0, FLAGS, .unit = "background"},
    {"texture", "how the model is coloured",
     OFFSET(texture), AV_OPT_TYPE_INT, {.i64 = DM_TEXTURE_VERTEX}, 0, 1, FLAGS, .unit = "texture"},
    {"vertex", "a colour per vertex", 0, AV_OPT_TYPE_CONST, {.i64 = DM_TEXTURE_VERTEX}, 0, 0, FLAGS, .unit = "texture"},
    {"atlas", "a texture atlas", 0, AV_OPT_TYPE_CONST, {.i64 = DM_TEXTURE_ATLAS}, 0, 0, FLAGS, .unit = "texture"},
    {"atlas_size", "the side of each actor's atlas",
     OFFSET(atlas_size), AV_OPT_TYPE_INT, {.i64 = 256}, 64, 2048, FLAGS},
    {"halftone", "how residual points are placed",
     OFFSET(halftone), AV_OPT_TYPE_INT, {.i64 = DM_HALFTONE_ELECTROSTATIC}, 0, 1, FLAGS, .unit = "halftone"},
    {"electrostatic", "as charged particles",
     0, AV_OPT_TYPE_CONST, {.i64 = DM_HALFTONE_ELECTROSTATIC}, 0, 0, FLAGS, .unit = "halftone"},
    {"floyd_steinberg", "by error diffusion",
     0, AV_OPT_TYPE_CONST, {.i64 = DM_HALFTONE_FLOYD_STEINBERG}, 0, 0, FLAGS, .unit = "halftone"},
    {"sigma", "smoothing before the Laplacian, in pixels; 0 searches for the best",
     OFFSET(sigma), AV_OPT_TYPE_DOUBLE, {.dbl = 0}, 0, 16, FLAGS},
    {"value_step", "quantiser step of residual values, in grey levels",
     OFFSET(value_step), AV_OPT_TYPE_INT, {.i64 = 16}, 1, 255, FLAGS},
    {"optimize", "rounds of least squares on residual values; 0 stores the residual's own",
     OFFSET(optimize), AV_OPT_TYPE_INT, {.i64 = 5}, 0, 100, FLAGS},
    {"carry", "let blocks carry on from the last frame, so that residuals add up",
     OFFSET(carry), AV_OPT_TYPE_BOOL, {.i64 = 1}, 0, 1, FLAGS},
    {"lookahead", "frames from which the background and the colours are estimated",
     OFFSET(lookahead), AV_OPT_TYPE_INT, {.i64 = 50}, 1, 1000, FLAGS},
    {NULL},
};
// clang-format on
DM_CODEC_CLASS(encoder_class, "modelvideo encoder", encoder_options);

static const FFCodecDefault encoder_defaults[] = {{"b", "0"}, {"g", "250"}, {NULL}};

static av_cold int init_encoder(AVCodecContext* context)
{
    ModelVideoEncoderContext* s = context->priv_data;
    return dm_encoder_glue_open(
        context,
        dm_modelvideo_encoder_create(dm_codec_host(context), dm_stream_settings(context), &s->options, &s->glue.core));
}

static av_cold int init_decoder(AVCodecContext* context)
{
    DMDecoderGlue* glue = context->priv_data;
    return dm_modelvideo_decoder_create(dm_codec_host(context), dm_extradata(context), &glue->core);
}

const FFCodec ff_modelvideo_encoder = {
    .p.name = "modelvideo",
    CODEC_LONG_NAME("Model-based video with diffusion and halftoning"),
    .p.id = AV_CODEC_ID_MODELVIDEO,
    DM_ENCODER(AV_CODEC_CAP_DELAY),
    .p.pix_fmts = (const enum AVPixelFormat[]){AV_PIX_FMT_YUV420P, AV_PIX_FMT_NONE},
    .color_ranges = AVCOL_RANGE_MPEG | AVCOL_RANGE_JPEG,
    .p.priv_class = &encoder_class,
    .priv_data_size = sizeof(ModelVideoEncoderContext),
    .defaults = encoder_defaults,
    .init = init_encoder,
};

const FFCodec ff_modelvideo_decoder = {
    .p.name = "modelvideo",
    CODEC_LONG_NAME("Model-based video with diffusion and halftoning"),
    .p.id = AV_CODEC_ID_MODELVIDEO,
    DM_DECODER,
    .caps_internal = FF_CODEC_CAP_SKIP_FRAME_FILL_PARAM,
    .priv_data_size = sizeof(DMDecoderGlue),
    .init = init_decoder,
};
