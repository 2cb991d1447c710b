#include "avcodec/common/codec_glue.h"

#include "libavcodec/decode.h"
#include "libavcodec/encode.h"
#include "libavutil/mem.h"
#include "libavutil/pixdesc.h"

typedef struct CodecJobs {
    DMJob job;
    void* argument;
} CodecJobs;

static int run_codec_job(av_unused AVCodecContext* context, void* opaque, int index, av_unused int thread)
{
    const CodecJobs* jobs = opaque;
    jobs->job(jobs->argument, index);
    return 0;
}

static void run_codec_jobs(void* opaque, int count, DMJob job, void* argument)
{
    AVCodecContext* context = opaque;
    context->execute2(context, run_codec_job, &(CodecJobs){job, argument}, NULL, count);
}

static int codec_thread_count(void* opaque)
{
    const AVCodecContext* context = opaque;
    return context->active_thread_type & FF_THREAD_SLICE ? context->thread_count : 1;
}

DMHost dm_codec_host(AVCodecContext* context)
{
    DMHost host = dm_host(context);
    host.thread_count = codec_thread_count;
    host.run_jobs = run_codec_jobs;
    return host;
}

DMStreamSettings dm_stream_settings(const AVCodecContext* context)
{
    return (DMStreamSettings){
        .width = context->width,
        .height = context->height,
        .format = dm_pixel_format(context->pix_fmt),
        .color_range = context->color_range,
        .color_space = context->colorspace,
        .key_interval = FFMAX(context->gop_size, 1),
        .bit_rate = context->bit_rate,
        .frame_rate = context->framerate.den ? av_q2d(context->framerate) : 0,
    };
}

DMBytes dm_extradata(const AVCodecContext* context)
{
    return (DMBytes){context->extradata, context->extradata_size};
}

int dm_encoder_glue_open(AVCodecContext* context, int status)
{
    DMEncoderGlue* glue = context->priv_data;
    if (status < 0)
        return status;
    const DMBytes extradata = dm_encoder_extradata(glue->core);
    glue->waiting = av_fifo_alloc2(1, sizeof(AVFrame*), AV_FIFO_FLAG_AUTO_GROW);
    context->extradata = av_mallocz(extradata.size + AV_INPUT_BUFFER_PADDING_SIZE);
    if (!glue->waiting || !context->extradata)
        return AVERROR(ENOMEM);
    memcpy(context->extradata, extradata.data, extradata.size);
    context->extradata_size = extradata.size;
    return 0;
}

static int remember_timing(AVFifo* waiting, const AVFrame* frame)
{
    AVFrame* timing = av_frame_alloc();
    if (!timing)
        return AVERROR(ENOMEM);
    timing->pts = frame->pts;
    timing->duration = frame->duration;
    timing->opaque = frame->opaque;
    int status = av_buffer_replace(&timing->opaque_ref, frame->opaque_ref);
    if (status < 0 || (status = av_fifo_write(waiting, &timing, 1)) < 0)
        av_frame_free(&timing);
    return status;
}

static int fill_packet(AVCodecContext* context, AVPacket* packet, const DMPacket* coded, const AVFrame* timing)
{
    const int status = ff_get_encode_buffer(context, packet, coded->data.size, 0);
    if (status < 0)
        return status;
    memcpy(packet->data, coded->data.data, coded->data.size);
    packet->pts = packet->dts = timing->pts;
    packet->duration = timing->duration;
    if (coded->is_key)
        packet->flags |= AV_PKT_FLAG_KEY;
    return ff_encode_reordered_opaque(context, packet, timing);
}

int dm_encoder_glue_encode(AVCodecContext* context, AVPacket* packet, const AVFrame* frame, int* got_packet)
{
    DMEncoderGlue* glue = context->priv_data;
    const DMFrame input = dm_frame((AVFrame*)frame, context->time_base);
    DMPacket coded;
    AVFrame* timing;
    int status =
        dm_encoder_encode(glue->core, frame ? &input : NULL, frame && frame->pict_type == AV_PICTURE_TYPE_I, &coded);
    if (status < 0 || (frame && (status = remember_timing(glue->waiting, frame)) < 0))
        return status;
    if (!coded.data.size)
        return 0;
    if (av_fifo_read(glue->waiting, &timing, 1) < 0)
        return AVERROR_BUG;
    status = fill_packet(context, packet, &coded, timing);
    av_frame_free(&timing);
    *got_packet = status >= 0;
    return status;
}

int dm_encoder_glue_close(AVCodecContext* context)
{
    DMEncoderGlue* glue = context->priv_data;
    AVFrame* timing;
    while (glue->waiting && av_fifo_read(glue->waiting, &timing, 1) >= 0)
        av_frame_free(&timing);
    av_fifo_freep2(&glue->waiting);
    dm_encoder_free(glue->core);
    return 0;
}

typedef struct Decoding {
    AVCodecContext* context;
    AVFrame* frame;
} Decoding;

static int create_picture(void* opaque, const DMPicture* picture, DMFrame* result)
{
    AVCodecContext* context = ((Decoding*)opaque)->context;
    AVFrame* frame = ((Decoding*)opaque)->frame;
    int status = ff_set_dimensions(context, picture->width, picture->height);
    context->pix_fmt = av_get_pix_fmt(picture->format);
    if (picture->color_range)
        context->color_range = picture->color_range;
    if (picture->color_space)
        context->colorspace = picture->color_space;
    if (status < 0 || (status = ff_get_buffer(context, frame, 0)) < 0)
        return status;
    frame->pict_type = picture->is_key ? AV_PICTURE_TYPE_I : AV_PICTURE_TYPE_P;
    if (picture->is_key)
        frame->flags |= AV_FRAME_FLAG_KEY;
    *result = dm_frame(frame, context->pkt_timebase);
    return 0;
}

/* Probing copies this to the stream, where ffprobe and the movie filter find it. */
static int publish_first_rig(AVCodecContext* context, const AVFrame* frame)
{
    const AVFrameSideData* rig = av_frame_get_side_data(frame, AV_FRAME_DATA_CAMERA_RIG);
    if (!rig || context->frame_num)
        return 0;
    const AVPacketSideData* copy = av_packet_side_data_new(&context->coded_side_data, &context->nb_coded_side_data,
                                                           AV_PKT_DATA_CAMERA_RIG, rig->size, 0);
    if (!copy)
        return AVERROR(ENOMEM);
    memcpy(copy->data, rig->data, rig->size);
    return 0;
}

int dm_decoder_glue_decode(AVCodecContext* context, AVFrame* frame, int* got_frame, AVPacket* packet)
{
    const DMDecoderGlue* glue = context->priv_data;
    const DMDecoderOutput output = {&(Decoding){context, frame}, context->max_pixels, create_picture,
                                    context->skip_frame >= AVDISCARD_ALL};
    int status = dm_decoder_decode(glue->core, (DMBytes){packet->data, packet->size}, &output);
    if (status < 0 || (status = publish_first_rig(context, frame)) < 0)
        return status;
    if (output.discards)
        av_frame_unref(frame);
    *got_frame = !!frame->buf[0];
    return packet->size;
}

void dm_decoder_glue_flush(AVCodecContext* context)
{
    dm_decoder_flush(((DMDecoderGlue*)context->priv_data)->core);
}

int dm_decoder_glue_close(AVCodecContext* context)
{
    dm_decoder_free(((DMDecoderGlue*)context->priv_data)->core);
    return 0;
}
