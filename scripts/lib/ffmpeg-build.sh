# shellcheck shell=bash
# Builds FFmpeg's libraries and the objects of its programs. CMake links them with the components.

FFMPEG_OPTIONS=(--enable-gpl --enable-pic --disable-debug --disable-doc --disable-autodetect
    --enable-pthreads --enable-zlib --enable-bzlib --enable-lzma --enable-iconv --enable-sdl2
    --enable-libx264 --enable-libx265 --disable-outdev=sdl2 --extra-version=depthmovie)

# refresh_ffmpeg_tree ROOT TREE: touches only the files that differ, so a changed patch rebuilds little.
refresh_ffmpeg_tree() {
    local root=$1 tree=$2 staging=$2.staging file
    rm -rf "$staging"
    unpack_ffmpeg_source "$tree.download" "$staging"
    for file in "$root"/patches/*.patch; do
        patch --quiet --no-backup-if-mismatch -d "$staging" -p1 <"$file" || die "$file does not apply"
    done
    rsync --recursive --links --perms --checksum "$staging/" "$tree/"
    rm -rf "$staging"
}

# build_ffmpeg ROOT TREE JOBS
build_ffmpeg() {
    local root=$1 tree=$2 jobs=$3 wanted
    wanted=$(cat "$root"/patches/*.patch "$root/cmake/ffmpeg_parts.mk" "${BASH_SOURCE[0]}" <(echo "${FFMPEG_SOURCE:-}") | sha256sum)
    [[ $(cat "$tree/.built" 2>/dev/null) == "$wanted" ]] && return
    refresh_ffmpeg_tree "$root" "$tree"
    if [[ $(cat "$tree/.configured" 2>/dev/null) != "${FFMPEG_OPTIONS[*]}" ]]; then
        say "Configuring FFmpeg"
        (cd "$tree" && ./configure --cc="ccache gcc" "${FFMPEG_OPTIONS[@]}" >configure.out) ||
            die "FFmpeg's configure failed: $(tail -n 12 "$tree/configure.out")"
        echo "${FFMPEG_OPTIONS[*]}" >"$tree/.configured"
    fi
    say "Building FFmpeg (about 10 minutes on 2 cores, once)"
    make -s -C "$tree" -j "$jobs" -f Makefile -f "$root/cmake/ffmpeg_parts.mk" depthmovie-parts >"$tree/make.out" 2>&1 ||
        die "FFmpeg's build failed: $(tail -n 30 "$tree/make.out")"
    echo "$wanted" >"$tree/.built"
}
