# shellcheck shell=bash
# Sourced by every script: the project's folders, messages, and package installation.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
BUILD=${DEPTHMOVIE_BUILD:-$ROOT/build}
JOBS=${JOBS:-$(nproc)}
# Debian's own interpreter, which sees Debian's python3-* packages.
PYTHON=/usr/bin/python3
export ROOT BUILD JOBS PYTHON

say() {
    echo "== $*" >&2
}

die() {
    echo "error: $*" >&2
    exit 1
}

# install_packages GROUP...: installs what is missing from those groups of scripts/packages.txt.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        say "This is not Debian: install the equivalents of scripts/packages.txt yourself"
        return
    fi
    local group package wanted=() missing=() installed sudo=()
    for group in "$@"; do
        read -r -d '' -a wanted < <(echo "${wanted[*]}" && sed -n "s/^$group://p" "$ROOT/scripts/packages.txt") || true
    done
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n')
    for package in "${wanted[@]}"; do
        [[ $installed$'\n' == *"installed $package"$'\n'* && $installed$'\n' != *"-installed $package"$'\n'* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        command -v sudo >/dev/null || die "run this as root first: apt-get install ${missing[*]}"
        sudo=(sudo)
    fi
    say "Installing ${missing[*]}"
    "${sudo[@]}" apt-get -qq update || say "apt-get update failed for some source; trying with what it has"
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends "${missing[@]}" >/dev/null
}
