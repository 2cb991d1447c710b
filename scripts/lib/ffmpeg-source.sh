# shellcheck shell=bash
# Finds or downloads the FFmpeg 7.1 source.

# download_ffmpeg_tarball FOLDER: fetches Debian 13's source package.
download_ffmpeg_tarball() {
    [[ -n $(debian_mirror) ]] ||
        die "apt knows no Debian mirror: run 'apt-get update', or set FFMPEG_SOURCE to an FFmpeg 7.1 folder or tarball"
    fetch_from_debian "$1" deb-src trixie source --download-only ffmpeg
}

# unpack_ffmpeg_source DOWNLOADS DESTINATION: leaves an unpatched tree in DESTINATION.
unpack_ffmpeg_source() {
    local downloads=$1 destination=$2 origin=${FFMPEG_SOURCE:-}
    if [[ -z $origin ]]; then
        compgen -G "$downloads/ffmpeg_*.orig.tar.xz" >/dev/null || download_ffmpeg_tarball "$downloads"
        origin=$(compgen -G "$downloads/ffmpeg_*.orig.tar.xz" | tail -n 1)
    fi
    mkdir -p "$destination"
    if [[ -d $origin ]]; then
        tar -C "$origin" --exclude=.git -cf - . | tar -C "$destination" -xf -
    else
        tar -C "$destination" --strip-components=1 -xf "$origin"
    fi
    grep -qs '^7\.1' "$destination/RELEASE" || die "$origin is not the source of FFmpeg 7.1"
}
