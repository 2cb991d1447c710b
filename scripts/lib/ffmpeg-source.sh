# shellcheck shell=bash
# Finds or downloads the FFmpeg 7.1 source.

# Prints the mirror that this machine takes its own Debian release from.
debian_mirror() {
    local codename
    codename=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
    # shellcheck disable=SC2016 # apt expands these
    apt-get indextargets --format '$(REPO_URI)' "Release: $codename" 'Origin: Debian' | head -n 1
}

# download_ffmpeg_tarball FOLDER: fetches Debian 13's source package with a private apt
# state, so that the system's set-up is left alone.
download_ffmpeg_tarball() {
    local folder=$1 mirror
    mirror=$(debian_mirror)
    [[ -n $mirror ]] || die "apt knows no Debian mirror: run 'apt-get update', or set FFMPEG_SOURCE to an FFmpeg 7.1 folder or tarball"
    mkdir -p "$folder"/{parts,lists/partial,cache/archives/partial}
    echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror trixie main" \
        >"$folder/parts/trixie.list"
    local options=(-qq -o Dir::Etc::sourcelist=/dev/null -o "Dir::Etc::sourceparts=$folder/parts"
        -o "Dir::State::lists=$folder/lists" -o "Dir::Cache=$folder/cache"
        -o "APT::Sandbox::User=$(id -un)" -o Acquire::Retries=3)
    apt-get "${options[@]}" update
    (cd "$folder" && apt-get "${options[@]}" source --download-only ffmpeg)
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
