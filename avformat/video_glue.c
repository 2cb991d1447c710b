#include "avformat/media_api.h"
#include "avutil/glue.h"

#include "libavcodec/avcodec.h"
#include "libavformat/avformat.h"
#include "libavformat/internal.h"
#include "libavutil/avstring.h"
#include "libavutil/display.h"
#include "libavutil/mem.h"

struct DMVideo {
    AVFormatContext* parent;
    AVIOContext* file;
    AVFormatContext* demuxer;
    AVStream* stream;
    AVCodecContext* decoder;
    AVPacket* packet;
    int64_t max_pixels;
};

static const char* tag_of(const AVDictionary* tags, const char* key)
{
    const AVDictionaryEntry* entry = av_dict_get(tags, key, NULL, 0);
    return entry ? entry->value : NULL;
}

static int open_demuxer(DMVideo* video, const char* url)
{
    int status = dm_file_open(video->parent, url, 0, &video->file);
    if (status < 0)
        return status;
    /* By content alone, because image2 would take a % in the name for a pattern. */
    const AVInputFormat* format = NULL;
    if ((status = av_probe_input_buffer2(video->file, &format, "", video->parent, 0, 0)) < 0)
        return status;
    AVFormatContext* demuxer = video->demuxer = avformat_alloc_context();
    if (!demuxer)
        return AVERROR(ENOMEM);
    demuxer->pb = video->file;
    demuxer->interrupt_callback = video->parent->interrupt_callback;
    if ((status = ff_copy_whiteblacklists(demuxer, video->parent)) < 0)
        return status;
    /* A playlist in a video's place would reach files that were never checked, so it may open nothing. */
    av_free(demuxer->protocol_whitelist);
    if (!(demuxer->protocol_whitelist = av_strdup("none")))
        return AVERROR(ENOMEM);
    return avformat_open_input(&video->demuxer, url, format, NULL);
}

static int find_stream_info(DMVideo* video)
{
    AVFormatContext* demuxer = video->demuxer;
    const unsigned count = demuxer->nb_streams;
    AVDictionary** options = av_calloc(count + 1, sizeof(AVDictionary*));
    int status = options ? 0 : AVERROR(ENOMEM);
    for (unsigned i = 0; i < count && status >= 0; i++) {
        AVCodecParameters* parameters = demuxer->streams[i]->codecpar;
        /* Otherwise FFmpeg reads on in search of a codec for a Kinect's IMU and calibration, and warns. */
        if (parameters->codec_id == AV_CODEC_ID_NONE && parameters->codec_type >= AVMEDIA_TYPE_SUBTITLE)
            parameters->codec_type = AVMEDIA_TYPE_DATA;
        status = av_dict_set_int(&options[i], "max_pixels", video->max_pixels, 0);
    }
    if (status >= 0)
        status = avformat_find_stream_info(demuxer, options);
    for (unsigned i = 0; options && i < count; i++)
        av_dict_free(&options[i]);
    av_free(options);
    return status;
}

static void choose_stream(DMVideo* video, const char* title)
{
    for (unsigned i = 0; i < video->demuxer->nb_streams; i++) {
        AVStream* stream = video->demuxer->streams[i];
        const char* own_title = tag_of(stream->metadata, "title");
        const int fits = stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO &&
                         !(stream->disposition & AV_DISPOSITION_ATTACHED_PIC) &&
                         (!title || (own_title && av_strcasecmp(own_title, title) == 0));
        if (fits && !video->stream)
            video->stream = stream;
    }
}

int dm_video_open(void* format, const char* url, const char* title, int falls_back, int64_t max_pixels,
                  DMVideo** result)
{
    *result = NULL;
    DMVideo* video = av_malloc(sizeof(*video));
    if (!video)
        return AVERROR(ENOMEM);
    *video = (DMVideo){.parent = format, .packet = av_packet_alloc(), .max_pixels = max_pixels};
    int status = video->packet ? open_demuxer(video, url) : AVERROR(ENOMEM);
    if (status >= 0)
        status = find_stream_info(video);
    if (status >= 0)
        choose_stream(video, title);
    if (status >= 0 && falls_back)
        choose_stream(video, NULL);
    if (!video->stream) {
        dm_video_close(video);
        return status;
    }
    for (unsigned i = 0; i < video->demuxer->nb_streams; i++)
        if (video->demuxer->streams[i] != video->stream)
            video->demuxer->streams[i]->discard = AVDISCARD_ALL;
    *result = video;
    return 0;
}

void dm_video_close(DMVideo* video)
{
    avcodec_free_context(&video->decoder);
    av_packet_free(&video->packet);
    avformat_close_input(&video->demuxer);
    dm_file_close(video->parent, video->file);
    av_free(video);
}

DMVideoInfo dm_video_info(const DMVideo* video)
{
    const AVStream* stream = video->stream;
    const AVCodecParameters* parameters = stream->codecpar;
    const AVPacketSideData* display =
        av_packet_side_data_get(parameters->coded_side_data, parameters->nb_coded_side_data, AV_PKT_DATA_DISPLAYMATRIX);
    AVRational rate = stream->r_frame_rate;
    /* With too few frames to go by, FFmpeg gives the time base as the rate. */
    if (rate.num <= 0 || av_q2d(rate) > 240)
        rate = stream->avg_frame_rate;
    DMVideoInfo info = {
        .type = {parameters->width, parameters->height, dm_pixel_format(parameters->format), parameters->color_range,
                 parameters->color_space},
        .frame_rate = rate.num > 0 && rate.den > 0 ? av_q2d(rate) : 0,
        .tick = av_q2d(stream->time_base),
        .is_rotated = display && fabs(av_display_rotation_get((const int32_t*)display->data)) > 1,
    };
    if (stream->start_time != AV_NOPTS_VALUE)
        info.start = av_rescale_q(stream->start_time, stream->time_base, AV_TIME_BASE_Q);
    info.end = stream->duration > 0
                   ? av_sat_add64(info.start, av_rescale_q(stream->duration, stream->time_base, AV_TIME_BASE_Q))
                   : FFMAX(video->demuxer->duration, info.start);
    return info;
}

const char* dm_video_tag(const DMVideo* video, const char* key)
{
    return tag_of(video->demuxer->metadata, key);
}

DMBytes dm_video_attachment(const DMVideo* video, const char* name)
{
    for (unsigned i = 0; i < video->demuxer->nb_streams; i++) {
        const AVStream* stream = video->demuxer->streams[i];
        const char* own_name = tag_of(stream->metadata, "filename");
        if (own_name && strcmp(own_name, name) == 0)
            return (DMBytes){stream->codecpar->extradata, stream->codecpar->extradata_size};
    }
    return (DMBytes){NULL, 0};
}

static int open_video_decoder(DMVideo* video, int threads)
{
    const AVCodec* codec = avcodec_find_decoder(video->stream->codecpar->codec_id);
    if (!codec)
        return AVERROR_DECODER_NOT_FOUND;
    AVCodecContext* decoder = video->decoder = avcodec_alloc_context3(codec);
    int status = decoder ? avcodec_parameters_to_context(decoder, video->stream->codecpar) : AVERROR(ENOMEM);
    if (status >= 0) {
        decoder->pkt_timebase = video->stream->time_base;
        decoder->thread_count = threads;
        decoder->max_pixels = video->max_pixels;
        decoder->codec_whitelist = av_strdup(video->parent->codec_whitelist);
        status = avcodec_open2(decoder, codec, NULL);
    }
    if (status < 0)
        avcodec_free_context(&video->decoder);
    return status;
}

/* A damaged packet costs its frame, not the rest of the video. */
static int skip_damage(const DMVideo* video, int status)
{
    if (status != AVERROR_INVALIDDATA)
        return status;
    av_log(video->parent, AV_LOG_ERROR, "%s: a damaged frame is left out\n", video->demuxer->url);
    return 0;
}

static int feed_decoder(DMVideo* video)
{
    int status = av_read_frame(video->demuxer, video->packet);
    if (status == AVERROR_EOF)
        return skip_damage(video, avcodec_send_packet(video->decoder, NULL));
    if (status >= 0 && video->packet->stream_index == video->stream->index && video->packet->size)
        status = skip_damage(video, avcodec_send_packet(video->decoder, video->packet));
    av_packet_unref(video->packet);
    return status;
}

int dm_video_read(DMVideo* video, int threads, DMFrame* picture)
{
    AVFrame* frame = av_frame_alloc();
    int status = !frame ? AVERROR(ENOMEM) : video->decoder ? 0 : open_video_decoder(video, threads);
    while (status >= 0) {
        status = avcodec_receive_frame(video->decoder, frame);
        if (status >= 0) {
            frame->pts = frame->best_effort_timestamp;
            *picture = dm_frame(frame, video->stream->time_base);
            return 1;
        }
        status = status == AVERROR(EAGAIN) ? feed_decoder(video) : skip_damage(video, status);
    }
    av_frame_free(&frame);
    return status == AVERROR_EOF ? 0 : status;
}

int dm_video_seek(DMVideo* video, int64_t time)
{
    const AVStream* stream = video->stream;
    if (video->decoder)
        avcodec_flush_buffers(video->decoder);
    return av_seek_frame(video->demuxer, stream->index, av_rescale_q(time, AV_TIME_BASE_Q, stream->time_base),
                         AVSEEK_FLAG_BACKWARD);
}
