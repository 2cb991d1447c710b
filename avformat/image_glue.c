#include "avformat/media_api.h"
#include "avutil/glue.h"

#include "libavcodec/avcodec.h"
#include "libavformat/demux.h"
#include "libavformat/internal.h"
#include "libavutil/avstring.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"
#include "libavutil/pixdesc.h"
#include "libswscale/swscale.h"

struct DMImageCoder {
    const AVFormatContext* format;
    int64_t max_pixels;
    AVCodecContext* decoder;
    AVPacket* encoded;
    struct SwsContext* converter;
    int conversion[8]; /* what the converter was set up for */
};

DMImageCoder* dm_image_coder_create(void* format, int64_t max_pixels)
{
    DMImageCoder* coder = av_malloc(sizeof(*coder));
    if (coder)
        *coder = (DMImageCoder){.format = format, .max_pixels = max_pixels};
    return coder;
}

void dm_image_coder_free(DMImageCoder* coder)
{
    avcodec_free_context(&coder->decoder);
    av_packet_free(&coder->encoded);
    sws_freeContext(coder->converter);
    av_free(coder);
}

int dm_has_image_extension(const char* name)
{
    return ff_guess_image2_codec(name) != AV_CODEC_ID_NONE;
}

/* By content, and by extension only for formats without a signature. */
static enum AVCodecID find_image_codec(const char* name, DMBytes data)
{
    uint8_t start[2048 + AVPROBE_PADDING_SIZE] = {0};
    const AVProbeData probe = {name, start, (int)FFMIN(data.size, sizeof(start) - AVPROBE_PADDING_SIZE), NULL};
    memcpy(start, data.data, probe.buf_size);
    enum AVCodecID codec = ff_guess_image2_codec(name);
    int best = 0;
    void* position = NULL;
    for (const AVInputFormat* format; (format = av_demuxer_iterate(&position));) {
        const FFInputFormat* demuxer = ffifmt(format);
        const int score = demuxer->raw_codec_id && strstr(format->name, "_pipe") ? demuxer->read_probe(&probe) : 0;
        if (score > best) {
            best = score;
            codec = demuxer->raw_codec_id;
        }
    }
    return codec;
}

static int open_image_decoder(DMImageCoder* coder, enum AVCodecID id)
{
    if (coder->decoder && coder->decoder->codec_id == id)
        return 0;
    avcodec_free_context(&coder->decoder);
    const AVCodec* codec = avcodec_find_decoder(id);
    if (!codec)
        return id == AV_CODEC_ID_NONE ? AVERROR_INVALIDDATA : AVERROR_DECODER_NOT_FOUND;
    if (!(coder->decoder = avcodec_alloc_context3(codec)))
        return AVERROR(ENOMEM);
    coder->decoder->codec_whitelist = av_strdup(coder->format->codec_whitelist);
    const int status = avcodec_open2(coder->decoder, codec, NULL);
    if (status < 0)
        avcodec_free_context(&coder->decoder);
    return status;
}

static int decode_image(DMImageCoder* coder, const char* name, DMBytes data, enum AVDiscard skip, AVFrame* frame)
{
    int status = data.size ? open_image_decoder(coder, find_image_codec(name, data)) : AVERROR_INVALIDDATA;
    if (status < 0)
        return status;
    AVPacket* packet = av_packet_alloc();
    if (!packet || !frame) {
        av_packet_free(&packet);
        return AVERROR(ENOMEM);
    }
    packet->data = (uint8_t*)data.data;
    packet->size = (int)data.size;
    packet->flags = AV_PKT_FLAG_KEY;
    coder->decoder->skip_frame = skip;
    /* A few bytes must not buy a huge frame. A blank PNG of one bit a pixel has about 8,250 pixels a byte. */
    coder->decoder->max_pixels = FFMIN(coder->max_pixels, (1 << 24) + 16384 * (int64_t)data.size);
    if ((status = avcodec_send_packet(coder->decoder, packet)) >= 0)
        status = avcodec_receive_frame(coder->decoder, frame);
    avcodec_flush_buffers(coder->decoder);
    av_packet_free(&packet);
    return status;
}

int dm_image_describe(DMImageCoder* coder, const char* name, DMBytes data, DMPictureType* type)
{
    /* A fresh decoder, so that what it holds afterwards is this image's. */
    avcodec_free_context(&coder->decoder);
    AVFrame* frame = av_frame_alloc();
    const int status = decode_image(coder, name, data, AVDISCARD_ALL, frame);
    av_frame_free(&frame);
    if (status < 0 && status != AVERROR(EAGAIN))
        return status;
    const AVCodecContext* decoder = coder->decoder;
    *type = (DMPictureType){decoder->width, decoder->height, dm_pixel_format(decoder->pix_fmt), decoder->color_range,
                            decoder->colorspace};
    return decoder->pix_fmt == AV_PIX_FMT_NONE ? AVERROR_INVALIDDATA : 0;
}

static int hand_over(AVFrame* frame, int status, DMFrame* picture)
{
    if (status < 0)
        av_frame_free(&frame);
    else
        *picture = dm_frame(frame, (AVRational){0, 0});
    return status == AVERROR(EAGAIN) ? AVERROR_INVALIDDATA : status;
}

int dm_image_decode(DMImageCoder* coder, const char* name, DMBytes data, DMFrame* picture)
{
    AVFrame* frame = av_frame_alloc();
    return hand_over(frame, decode_image(coder, name, data, AVDISCARD_DEFAULT, frame), picture);
}

int dm_image_encode(DMImageCoder* coder, const DMFrame* picture, const char* encoder, DMBytes* data)
{
    const AVFrame* frame = picture->owner;
    const AVCodec* codec = avcodec_find_encoder_by_name(encoder);
    if (!codec)
        return AVERROR_ENCODER_NOT_FOUND;
    if (!coder->encoded)
        coder->encoded = av_packet_alloc();
    AVCodecContext* context = coder->encoded ? avcodec_alloc_context3(codec) : NULL;
    if (!context)
        return AVERROR(ENOMEM);
    context->width = frame->width;
    context->height = frame->height;
    context->pix_fmt = frame->format;
    context->time_base = (AVRational){1, 1};
    const int is_png = codec->id == AV_CODEC_ID_PNG;
    int status = av_opt_set(context->priv_data, is_png ? "pred" : "compression_algo", is_png ? "up" : "deflate", 0);
    if (status >= 0)
        status = avcodec_open2(context, codec, NULL);
    if (status >= 0)
        status = avcodec_send_frame(context, frame);
    if (status >= 0)
        status = avcodec_receive_packet(context, coder->encoded);
    avcodec_free_context(&context);
    *data = (DMBytes){coder->encoded->data, coder->encoded->size};
    return status;
}

static int has_full_range(const AVFrame* frame)
{
    const DMPixelFormat format = dm_pixel_format(frame->format);
    return frame->color_range == AVCOL_RANGE_JPEG || format.family == DM_PIXELS_GRAY ||
           av_strstart(format.name, "yuvj", NULL);
}

static int open_converter(DMImageCoder* coder, const AVFrame* from, const AVFrame* to)
{
    const int conversion[] = {from->width,      from->height, from->format,       has_full_range(from),
                              from->colorspace, to->format,   has_full_range(to), to->colorspace};
    if (coder->converter && memcmp(conversion, coder->conversion, sizeof(conversion)) == 0)
        return 0;
    memcpy(coder->conversion, conversion, sizeof(conversion));
    sws_freeContext(coder->converter);
    struct SwsContext* converter = coder->converter = sws_alloc_context();
    if (!converter)
        return AVERROR(ENOMEM);
    /* The older formats that imply full range would only draw a warning; the range is set apart. */
    char names[2][32];
    for (int side = 0; side < 2; side++) {
        const char* name = av_get_pix_fmt_name(side ? to->format : from->format);
        const char* family = av_strstart(name, "yuvj", &name) ? "yuv" : "";
        snprintf(names[side], sizeof(names[side]), "%s%s", family, name);
    }
    char options[256];
    snprintf(options, sizeof(options),
             "srcw=%d:srch=%d:dstw=%d:dsth=%d:src_format=%s:dst_format=%s:src_range=%d:dst_range=%d:"
             "sws_flags=bicubic+accurate_rnd+full_chroma_int+bitexact",
             from->width, from->height, to->width, to->height, names[0], names[1], has_full_range(from),
             has_full_range(to));
    int status = av_set_options_string(converter, options, "=", ":");
    if (status >= 0)
        status = sws_init_context(converter, NULL, NULL);
    if (status < 0) {
        sws_freeContext(converter);
        coder->converter = NULL;
        return status;
    }
    sws_setColorspaceDetails(converter, sws_getCoefficients(from->colorspace), has_full_range(from),
                             sws_getCoefficients(to->colorspace), has_full_range(to), 0, 1 << 16, 1 << 16);
    return 0;
}

int dm_image_convert(DMImageCoder* coder, const DMFrame* from, const DMPictureType* type, DMFrame* picture)
{
    const AVFrame* source = from->owner;
    AVFrame* frame = av_frame_alloc();
    if (!frame)
        return AVERROR(ENOMEM);
    frame->width = source->width;
    frame->height = source->height;
    frame->format = av_get_pix_fmt(type->format.name);
    frame->color_range = type->color_range;
    frame->colorspace = type->color_space;
    int status = open_converter(coder, source, frame);
    if (status >= 0)
        status = sws_scale_frame(coder->converter, frame, source);
    return hand_over(frame, status, picture);
}
