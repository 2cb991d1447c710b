/* Prints the depth, cameras and joint angles of a movie or a manifest, through the ordinary libav API.
 *
 *     export PKG_CONFIG_PATH=/opt/depthmovie/lib/pkgconfig
 *     cc read_depth.c -o read_depth $(pkg-config --cflags --libs libavformat libavcodec)
 *     ./read_depth movie.mkv
 */
#include <depthmovie/side_data.h>
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/pixdesc.h>
#include <stdio.h>

static void print_views(const AVFrame* frame, const DMRig* rig)
{
    for (unsigned i = 0; i < rig->view_count; i++) {
        const DMView* view = dm_rig_view(rig, i);
        uint16_t code = 0; /* read this way, any bit depth and byte order will do */
        av_read_image_line(&code, (const uint8_t**)frame->data, frame->linesize, av_pix_fmt_desc_get(frame->format),
                           view->x + view->width / 2, view->y + view->height / 2, 0, 1, 0);
        printf("view %s centre %d", view->name, code);
        if (rig->depth_mapping == DM_DEPTH_LINEAR)
            printf(" unit %g", rig->depth_unit);
        if (view->flags & DM_VIEW_HAS_CAMERA)
            printf(" fx %g t %g %g %g", view->camera.K[0], view->camera.t[0], view->camera.t[1], view->camera.t[2]);
        printf("\n");
    }
}

static void print_joints(const DMPose* pose)
{
    const double degrees = 360.0 / DM_TURN;
    for (unsigned i = 0; i < pose->actor_count; i++) {
        const DMActorPose* actor = dm_pose_actor(pose, i);
        for (unsigned j = 0; j < actor->joint_count; j++) {
            const DMJointPose* joint = dm_pose_joint(pose, actor, j);
            printf("joint %s degrees %.2f %.2f %.2f\n", joint->name, joint->angles[0] * degrees,
                   joint->angles[1] * degrees, joint->angles[2] * degrees);
        }
    }
}

/* A null packet drains the decoder. */
static int decode(AVCodecContext* decoder, const AVPacket* packet, AVFrame* frame)
{
    int status = avcodec_send_packet(decoder, packet);
    while (status >= 0 && (status = avcodec_receive_frame(decoder, frame)) >= 0) {
        const AVFrameSideData* rig = av_frame_get_side_data(frame, AV_FRAME_DATA_CAMERA_RIG);
        const AVFrameSideData* pose = av_frame_get_side_data(frame, AV_FRAME_DATA_PROXY_POSE);
        printf("frame %dx%d\n", frame->width, frame->height);
        if (rig)
            print_views(frame, (const DMRig*)rig->data);
        if (pose)
            print_joints((const DMPose*)pose->data);
    }
    return status == AVERROR(EAGAIN) || status == AVERROR_EOF ? 0 : status;
}

/* Depth is the first stream of a manifest, and by custom of a movie. */
static int read_first_stream(AVFormatContext* input)
{
    const AVCodec* codec = NULL;
    int status = av_find_best_stream(input, AVMEDIA_TYPE_VIDEO, 0, -1, &codec, 0);
    if (status < 0)
        return status;
    AVCodecContext* decoder = avcodec_alloc_context3(codec);
    AVPacket* packet = av_packet_alloc();
    AVFrame* frame = av_frame_alloc();
    status = decoder && packet && frame ? avcodec_parameters_to_context(decoder, input->streams[0]->codecpar)
                                        : AVERROR(ENOMEM);
    if (status >= 0)
        status = avcodec_open2(decoder, codec, NULL);
    while (status >= 0 && (status = av_read_frame(input, packet)) >= 0) {
        if (packet->stream_index == 0)
            status = decode(decoder, packet, frame);
        av_packet_unref(packet);
    }
    if (status == AVERROR_EOF)
        status = decode(decoder, NULL, frame);
    av_frame_free(&frame);
    av_packet_free(&packet);
    avcodec_free_context(&decoder);
    return status;
}

int main(int argc, char** argv)
{
    if (argc != 2) {
        fprintf(stderr, "usage: read_depth MOVIE\n");
        return 2;
    }
    AVFormatContext* input = NULL;
    int status = avformat_open_input(&input, argv[1], NULL, NULL);
    if (status >= 0)
        status = avformat_find_stream_info(input, NULL);
    if (status >= 0)
        status = read_first_stream(input);
    avformat_close_input(&input);
    if (status < 0)
        fprintf(stderr, "%s: %s\n", argv[1], av_err2str(status));
    return status < 0;
}
