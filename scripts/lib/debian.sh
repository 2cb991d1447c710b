# shellcheck shell=bash
# Downloads from Debian's mirror without touching the system's own apt set-up.

debian_release() {
    sed -n 's/^VERSION_CODENAME=//p' /etc/os-release
}

# Prints the mirror that this machine takes its own Debian release from.
debian_mirror() {
    # shellcheck disable=SC2016 # apt expands these
    apt-get indextargets --format '$(REPO_URI)' "Release: $(debian_release)" 'Origin: Debian' | head -n 1
}

# fetch_from_debian FOLDER deb|deb-src RELEASE APT_ARGUMENT...: runs apt-get in FOLDER, with a private state.
# FETCH_ARCHITECTURE names another architecture than this machine's.
fetch_from_debian() {
    local folder=$1 architecture=${FETCH_ARCHITECTURE:-$(dpkg --print-architecture)}
    mkdir -p "$folder"/{parts,lists/partial,cache/archives/partial}
    echo "$2 [arch=$architecture signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $(debian_mirror) $3 main" \
        >"$folder/parts/private.list"
    local options=(-qq -o Dir::Etc::sourcelist=/dev/null -o "Dir::Etc::sourceparts=$folder/parts"
        -o "Dir::State::lists=$folder/lists" -o "Dir::Cache=$folder/cache" -o Dir::State::status=/dev/null
        -o "APT::Architecture=$architecture" -o "APT::Sandbox::User=$(id -un)" -o Acquire::Retries=3)
    apt-get "${options[@]}" update
    (cd "$folder" && apt-get "${options[@]}" "${@:4}")
}
