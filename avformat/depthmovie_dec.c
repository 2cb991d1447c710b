#include "avformat/demuxer.h"
#include "avutil/glue.h"

#include "libavformat/demux.h"
#include "libavformat/internal.h"
#include "libavutil/cpu.h"
#include "libavutil/imgutils.h"
#include "libavutil/opt.h"

typedef struct DemuxerContext {
    const AVClass* class;
    DMDemuxerOptions options;
    DMDemuxer* core;
} DemuxerContext;

static int probe(const AVProbeData* data)
{
    return dm_is_manifest((DMBytes){data->buf, data->buf_size}) ? AVPROBE_SCORE_MAX : 0;
}

static int add_stream(AVFormatContext* context, const DMCaptureInfo* capture, const DMStreamInfo* info)
{
    AVStream* stream = avformat_new_stream(context, NULL);
    if (!stream)
        return AVERROR(ENOMEM);
    AVCodecParameters* parameters = stream->codecpar;
    parameters->codec_type = AVMEDIA_TYPE_VIDEO;
    parameters->codec_id = AV_CODEC_ID_RAWVIDEO;
    parameters->width = info->type.width;
    parameters->height = info->type.height;
    parameters->format = av_get_pix_fmt(info->type.format.name);
    parameters->color_range = info->type.color_range;
    parameters->color_space = info->type.color_space;

    const AVRational rate = av_d2q(capture->frame_rate, 1001000);
    const AVRational tick = capture->frame_count ? av_inv_q(rate) : AV_TIME_BASE_Q;
    avpriv_set_pts_info(stream, 64, tick.num, tick.den);
    stream->r_frame_rate = stream->avg_frame_rate = rate;
    stream->nb_frames = capture->frame_count;
    stream->duration = av_rescale_q(capture->end - capture->start, AV_TIME_BASE_Q, tick);
    /* With the first time known, FFmpeg reads no packet before it is told which streams are wanted. */
    stream->start_time = ffstream(stream)->first_dts = av_rescale_q(capture->start, AV_TIME_BASE_Q, tick);
    if (stream->index == 0)
        stream->disposition = AV_DISPOSITION_DEFAULT;

    const AVPacketSideData* rig = av_packet_side_data_new(&parameters->coded_side_data, &parameters->nb_coded_side_data,
                                                          AV_PKT_DATA_CAMERA_RIG, info->rig.size, 0);
    if (!rig)
        return AVERROR(ENOMEM);
    memcpy(rig->data, info->rig.data, info->rig.size);
    return av_dict_set(&stream->metadata, "title", info->title, 0);
}

static int read_header(AVFormatContext* context)
{
    DemuxerContext* s = context->priv_data;
    DMCaptureInfo capture = {0};
    if (!s->options.threads)
        s->options.threads = FFMIN(av_cpu_count(), 16);
    int status = dm_demuxer_open(dm_host(context), context->url, context->pb, &s->options, &s->core, &capture);
    for (int i = 0; i < capture.stream_count && status >= 0; i++)
        status = add_stream(context, &capture, &capture.streams[i]);
    return status;
}

static int fill_packet(AVPacket* packet, const AVFrame* picture)
{
    static const struct {
        enum AVFrameSideDataType of_frame;
        enum AVPacketSideDataType of_packet;
    } kinds[] = {{AV_FRAME_DATA_CAMERA_RIG, AV_PKT_DATA_CAMERA_RIG},
                 {AV_FRAME_DATA_PROXY_POSE, AV_PKT_DATA_PROXY_POSE},
                 {AV_FRAME_DATA_PROXY_MODEL, AV_PKT_DATA_PROXY_MODEL}};
    if (!(packet->buf = av_buffer_ref(picture->buf[0])))
        return AVERROR(ENOMEM);
    packet->data = packet->buf->data;
    packet->size = av_image_get_buffer_size(picture->format, picture->width, picture->height, 1);
    for (size_t i = 0; i < FF_ARRAY_ELEMS(kinds); i++) {
        const AVFrameSideData* entry = av_frame_get_side_data(picture, kinds[i].of_frame);
        if (!entry)
            continue;
        uint8_t* copy = av_packet_new_side_data(packet, kinds[i].of_packet, entry->size);
        if (!copy)
            return AVERROR(ENOMEM);
        memcpy(copy, entry->data, entry->size);
    }
    return 0;
}

static int read_packet(AVFormatContext* context, AVPacket* packet)
{
    const DemuxerContext* s = context->priv_data;
    unsigned wanted = 0;
    for (unsigned i = 0; i < context->nb_streams; i++)
        wanted |= (unsigned)(context->streams[i]->discard < AVDISCARD_ALL) << i;
    DMDemuxedFrame frame = {0};
    int status = dm_demuxer_read(s->core, wanted, &frame);
    if (status < 0 || !frame.picture)
        return status < 0 ? status : AVERROR_EOF;

    const AVStream* stream = context->streams[frame.stream];
    packet->stream_index = frame.stream;
    packet->pts = packet->dts = av_rescale_q(frame.time, AV_TIME_BASE_Q, stream->time_base);
    packet->duration = av_rescale_q(1, av_inv_q(stream->avg_frame_rate), stream->time_base);
    packet->flags = AV_PKT_FLAG_KEY | (frame.is_damaged ? AV_PKT_FLAG_CORRUPT : 0);
    status = fill_packet(packet, frame.picture);
    dm_picture_free(frame.picture);
    return status;
}

static int read_seek(AVFormatContext* context, int index, int64_t timestamp, int flags)
{
    const DemuxerContext* s = context->priv_data;
    const AVStream* stream = context->streams[index];
    const AVRational unit = flags & AVSEEK_FLAG_FRAME ? av_inv_q(stream->avg_frame_rate) : stream->time_base;
    dm_demuxer_seek(s->core, av_rescale_q(timestamp, unit, AV_TIME_BASE_Q), flags & AVSEEK_FLAG_BACKWARD);
    return 0;
}

static int read_close(AVFormatContext* context)
{
    dm_demuxer_free(((DemuxerContext*)context->priv_data)->core);
    return 0;
}

#define OFFSET(field) offsetof(DemuxerContext, options.field)
#define FLAGS AV_OPT_FLAG_DECODING_PARAM
static const AVOption demuxer_options[] = {
    {"views", "read only these views, such as 0,2 or 1-3 or left", OFFSET(views), AV_OPT_TYPE_STRING, {0}, 0, 0, FLAGS},
    {"safe", "open only local files at or below the manifest", OFFSET(safe), AV_OPT_TYPE_BOOL, {.i64 = 1}, 0, 1, FLAGS},
    {"read_threads", "threads that decode; 0 is one per core", OFFSET(threads), AV_OPT_TYPE_INT, {0}, 0, 256, FLAGS},
    {NULL},
};

static const AVClass demuxer_class = {
    .class_name = "depthmovie demuxer",
    .item_name = av_default_item_name,
    .option = demuxer_options,
    .version = LIBAVUTIL_VERSION_INT,
};

const FFInputFormat ff_depthmovie_demuxer = {
    .p.name = "depthmovie",
    .p.long_name = "multiview capture manifest",
    .p.priv_class = &demuxer_class,
    .p.flags = AVFMT_NOBINSEARCH | AVFMT_NOGENSEARCH | AVFMT_NO_BYTE_SEEK,
    .priv_data_size = sizeof(DemuxerContext),
    .flags_internal = FF_INFMT_FLAG_INIT_CLEANUP,
    .read_probe = probe,
    .read_header = read_header,
    .read_packet = read_packet,
    .read_seek = read_seek,
    .read_close = read_close,
};
