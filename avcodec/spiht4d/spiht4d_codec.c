#include "avcodec/common/codec_glue.h"
#include "avcodec/spiht4d/spiht4d.h"

typedef struct SpihtEncoderContext {
    DMEncoderGlue glue;
    DMSpihtOptions options;
} SpihtEncoderContext;

#define OFFSET(field) offsetof(SpihtEncoderContext, options.field)
#define CHOICE(unit_name, name, text, value)                                                                           \
    {                                                                                                                  \
        name, text, 0, AV_OPT_TYPE_CONST, {.i64 = (value)}, 0, 0, DM_ENCODER_OPTION, .unit = (unit_name)               \
    }
static const AVOption spiht_options[] = {
    {"bpp",
     "bits per texel of all views, with all side data counted (0: from -b, or else 0.25)",
     OFFSET(bits_per_texel),
     AV_OPT_TYPE_DOUBLE,
     {.dbl = 0},
     0,
     65536,
     DM_ENCODER_OPTION},
    {"chroma_ratio",
     "the rate of U, and of V, over that of Y (-1: as the picture needs)",
     OFFSET(chroma_ratio),
     AV_OPT_TYPE_DOUBLE,
     {.dbl = -1},
     -1,
     4,
     DM_ENCODER_OPTION},
    {"wavelet",
     "the wavelet along u and v",
     OFFSET(wavelet),
     AV_OPT_TYPE_INT,
     {.i64 = DM_SPIHT_CDF97},
     0,
     1,
     DM_ENCODER_OPTION,
     .unit = "wavelet"},
    CHOICE("wavelet", "haar", "Haar", DM_SPIHT_HAAR),
    CHOICE("wavelet", "cdf97", "Cohen-Daubechies-Feauveau 9/7", DM_SPIHT_CDF97),
    CHOICE("wavelet", "97", "the same", DM_SPIHT_CDF97),
    CHOICE("wavelet", "9/7", "the same", DM_SPIHT_CDF97),
    {"fill",
     "what is coded for unused texels",
     OFFSET(fill),
     AV_OPT_TYPE_INT,
     {.i64 = DM_SPIHT_FILL_AUTO},
     -1,
     2,
     DM_ENCODER_OPTION,
     .unit = "fill"},
    CHOICE("fill", "auto", "skip if there is a mask, else pyramid for atlases", DM_SPIHT_FILL_AUTO),
    CHOICE("fill", "none", "black", DM_SPIHT_FILL_NONE),
    CHOICE("fill", "pyramid", "the mean of the used texels nearby", DM_SPIHT_FILL_PYRAMID),
    CHOICE("fill", "skip", "nothing", DM_SPIHT_FILL_SKIP),
    {"mask",
     "how the decoder learns which texels are used",
     OFFSET(mask),
     AV_OPT_TYPE_INT,
     {.i64 = DM_SPIHT_MASK_AUTO},
     -1,
     2,
     DM_ENCODER_OPTION,
     .unit = "mask"},
    CHOICE("mask", "auto", "for atlases model, and jbig where that fails; for other video none", DM_SPIHT_MASK_AUTO),
    CHOICE("mask", "none", "it does not", DM_SPIHT_MASK_NONE),
    CHOICE("mask", "jbig", "the black texels are sent", DM_SPIHT_MASK_JBIG),
    CHOICE("mask", "model", "it works them out from the pose and the cameras", DM_SPIHT_MASK_MODEL),
    {"coder",
     "how SPIHT's decisions are stored",
     OFFSET(coder),
     AV_OPT_TYPE_INT,
     {.i64 = DM_SPIHT_CODER_CONTEXT},
     0,
     1,
     DM_ENCODER_OPTION,
     .unit = "coder"},
    CHOICE("coder", "raw", "one bit each", DM_SPIHT_CODER_RAW),
    CHOICE("coder", "context", "by arithmetic coding with contexts", DM_SPIHT_CODER_CONTEXT),
    {"levels",
     "wavelet levels along u and v (0: by the size)",
     OFFSET(levels),
     AV_OPT_TYPE_INT,
     {.i64 = 0},
     0,
     10,
     DM_ENCODER_OPTION},
    {"join_views",
     "transform across the views (auto: unless they are camera images)",
     OFFSET(join_views),
     AV_OPT_TYPE_BOOL,
     {.i64 = -1},
     -1,
     1,
     DM_ENCODER_OPTION},
    {NULL},
};
DM_CODEC_CLASS(spiht_class, "spiht4d", spiht_options);

static av_cold int spiht_encoder_init(AVCodecContext* context)
{
    SpihtEncoderContext* s = context->priv_data;
    const DMStreamSettings settings = dm_stream_settings(context);
    return dm_encoder_glue_open(
        context, dm_spiht4d_encoder_create(dm_codec_host(context), &settings, &s->options, &s->glue.core));
}

static av_cold int spiht_decoder_init(AVCodecContext* context)
{
    DMDecoderGlue* glue = context->priv_data;
    return dm_spiht4d_decoder_create(dm_codec_host(context), dm_extradata(context), &glue->core);
}

const FFCodec ff_spiht4d_encoder = {
    .p.name = "spiht4d",
    .p.long_name = "Multiview texture, 4D SPIHT",
    .p.id = AV_CODEC_ID_SPIHT4D,
    .p.priv_class = &spiht_class,
    .p.pix_fmts = (const enum AVPixelFormat[]){AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUV444P,
                                               AV_PIX_FMT_RGB24, AV_PIX_FMT_GRAY8, AV_PIX_FMT_NONE},
    .color_ranges = AVCOL_RANGE_MPEG | AVCOL_RANGE_JPEG,
    .defaults = (const FFCodecDefault[]){{"b", "0"}, {"g", "16"}, {NULL}},
    .priv_data_size = sizeof(SpihtEncoderContext),
    .init = spiht_encoder_init,
    DM_ENCODER(AV_CODEC_CAP_DELAY),
};

const FFCodec ff_spiht4d_decoder = {
    .p.name = "spiht4d",
    .p.long_name = "Multiview texture, 4D SPIHT",
    .p.id = AV_CODEC_ID_SPIHT4D,
    .priv_data_size = sizeof(DMDecoderGlue),
    .init = spiht_decoder_init,
    .caps_internal = FF_CODEC_CAP_SKIP_FRAME_FILL_PARAM,
    DM_DECODER,
};
