#!/usr/bin/env bash
# Streams depth and H.264 colour as MPEG-TS, and receives them. docs/live.md explains each option.
#
# Usage: live.sh send URL INPUT_AND_OPTIONS...    they must map depth first, then colour
#        live.sh receive URL OUTPUT_OPTIONS...    depth is [0:0] and colour [0:1]
#   FFMPEG  the program (default: dm-ffmpeg)
#   GOP     frames from one key frame to the next (default: 15)
set -euo pipefail

ffmpeg=("${FFMPEG:-dm-ffmpeg}" -hide_banner -nostdin)
case $#:${1:-} in
[012]:*) ;;
*:send)
    exec "${ffmpeg[@]}" "${@:3}" -c:v:0 proxydepth \
        -c:v:1 libx264 -preset:v:1 veryfast -tune:v:1 zerolatency -pix_fmt:v:1 yuv420p -sc_threshold:v:1 0 \
        -g "${GOP:-15}" -f mpegts -omit_video_pes_length 0 -muxdelay 0 -flush_packets 1 "$2"
    ;;
*:receive)
    exec "${ffmpeg[@]}" -f mpegts -scan_all_pmts 0 -recast_media -c:0 proxydepth -max_packet_size 16M -max_probe_packets 1 \
        -probesize 100M -analyzeduration 10M -fpsprobesize 4 -flags low_delay -thread_type slice -max_error_rate 1 \
        -i "$2" "${@:3}"
    ;;
esac
echo "usage: live.sh send|receive URL FFMPEG_OPTIONS..." >&2
exit 2
