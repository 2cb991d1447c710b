#include "avformat/muxer.h"
#include "avutil/glue.h"

#include "libavformat/mux.h"
#include "libavutil/cpu.h"
#include "libavutil/opt.h"

typedef struct MuxerContext {
    const AVClass* class;
    DMMuxerOptions options;
    DMMuxer* core;
} MuxerContext;

static int write_header(AVFormatContext* context)
{
    MuxerContext* s = context->priv_data;
    double frame_rate = 0;
    for (unsigned i = 0; i < context->nb_streams; i++) {
        const AVStream* stream = context->streams[i];
        if (stream->codecpar->codec_id != AV_CODEC_ID_WRAPPED_AVFRAME) {
            av_log(context, AV_LOG_ERROR,
                   "stream %u is %s, but a capture folder is written from decoded video: map only video streams, and "
                   "give no -c\n",
                   i, avcodec_get_name(stream->codecpar->codec_id));
            return AVERROR(EINVAL);
        }
        if (stream->avg_frame_rate.den)
            frame_rate = FFMAX(frame_rate, av_q2d(stream->avg_frame_rate));
    }
    if (!s->options.threads)
        s->options.threads = FFMIN(av_cpu_count(), 16);
    return dm_muxer_open(dm_host(context), context->url, &s->options, (int)context->nb_streams,
                         frame_rate > 0 ? frame_rate : 30, &s->core);
}

static int write_packet(AVFormatContext* context, AVPacket* packet)
{
    const AVStream* stream = context->streams[packet->stream_index];
    if ((size_t)packet->size < sizeof(AVFrame))
        return AVERROR(EINVAL);
    AVFrame* frame = av_frame_clone((const AVFrame*)packet->data);
    if (!frame)
        return AVERROR(ENOMEM);
    frame->pts = packet->pts;
    const AVDictionaryEntry* title = av_dict_get(stream->metadata, "title", NULL, 0);
    const DMFrame picture = dm_frame(frame, stream->time_base);
    return dm_muxer_write(((MuxerContext*)context->priv_data)->core, stream->index, title ? title->value : NULL,
                          &picture);
}

static int write_trailer(AVFormatContext* context)
{
    return dm_muxer_finish(((MuxerContext*)context->priv_data)->core);
}

static void deinit(AVFormatContext* context)
{
    dm_muxer_free(((MuxerContext*)context->priv_data)->core);
}

#define OFFSET(field) offsetof(MuxerContext, options.field)
#define FLAGS AV_OPT_FLAG_ENCODING_PARAM
static const AVOption muxer_options[] = {
    {"ply", "also write a point cloud of all views for each frame", OFFSET(ply), AV_OPT_TYPE_BOOL, {0}, 0, 1, FLAGS},
    {"write_threads", "threads that encode; 0 is one per core", OFFSET(threads), AV_OPT_TYPE_INT, {0}, 0, 256, FLAGS},
    {NULL},
};

static const AVClass muxer_class = {
    .class_name = "depthmovie muxer",
    .item_name = av_default_item_name,
    .option = muxer_options,
    .version = LIBAVUTIL_VERSION_INT,
};

const FFOutputFormat ff_depthmovie_muxer = {
    .p.name = "depthmovie",
    .p.long_name = "multiview capture folder",
    .p.extensions = "json",
    .p.video_codec = AV_CODEC_ID_WRAPPED_AVFRAME,
    .p.priv_class = &muxer_class,
    .p.flags = AVFMT_NOFILE | AVFMT_VARIABLE_FPS,
    .priv_data_size = sizeof(MuxerContext),
    .write_header = write_header,
    .write_packet = write_packet,
    .write_trailer = write_trailer,
    .deinit = deinit,
};
