#!/usr/bin/env bash
# Sets up build/toolchain: MicroPython's source, its image for QEMU, and the emulated Pico.
# On Debian it installs the tools that are missing. Elsewhere, install them and set MPY_DIR to a
# MicroPython with its submodules.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
home=${ECGCART_TOOLCHAIN:-$root/build/toolchain}
mkdir -p "$home"
home=$(cd "$home" && pwd -P)

version=1.25.0
suite=trixie  # the Debian release whose source package holds that version
archive=micropython_$version+ds.orig.tar.xz
sha256=7b25be99a502f070b2de81dafc08da7051d992325d6e67daa9045a918fffdbea
advice="set MPY_DIR to a copy of MicroPython $version"
apt=$home/apt
jobs=${JOBS:-$(getconf _NPROCESSORS_ONLN)}

fail() {
    echo "toolchain: $*" >&2
    exit 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

has_header() {
    echo "#include <$2>" | arm-none-eabi-gcc -x "$1" -E - >/dev/null 2>&1
}

install_packages() {
    local missing=()
    has_header c string.h || missing+=(gcc-arm-none-eabi libnewlib-arm-none-eabi)
    has_header c++ cstdlib || missing+=(libstdc++-arm-none-eabi-newlib)
    command -v node >/dev/null || missing+=(nodejs)
    for tool in cmake g++ npm qemu-system-arm; do
        command -v $tool >/dev/null || missing+=("$tool")
    done
    "${PYTHON:-python3}" -m pip --version >/dev/null 2>&1 || missing+=(python3-pip)
    [ ${#missing[@]} != 0 ] || return 0
    command -v apt-get >/dev/null || fail "install what Debian calls ${missing[*]}"
    as_root apt-get -qq update
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install --no-install-recommends "${missing[@]}"
}

debian_mirror() {
    # shellcheck disable=SC2016  # apt expands it
    apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' 2>/dev/null | sed -n 1p
}

# Runs apt-get in $apt on the suite's packages (deb) or sources (deb-src). It uses lists of its own,
# so the system's apt sources stay as they are.
suite_apt() {
    local kind=$1 keyring=/usr/share/keyrings/debian-archive-keyring.gpg mirror
    shift
    [ -f $keyring ] || fail "this is not Debian: $advice"
    [ -n "$(debian_mirror)" ] || as_root apt-get -qq update
    mirror=$(debian_mirror)
    [ -n "$mirror" ] || fail "apt knows no Debian mirror: $advice"
    rm -rf "$apt"
    mkdir -p "$apt"/{lists/partial,cache}
    echo "$kind [signed-by=$keyring] $mirror $suite main" >"$apt/sources.list"
    local options=(-qq -o Dir::Etc::sourcelist="$apt/sources.list" -o Dir::Etc::sourceparts=-
        -o Dir::State::lists="$apt/lists" -o Dir::Cache="$apt/cache")
    apt-get "${options[@]}" update
    (cd "$apt" && apt-get "${options[@]}" "$@")
}

fetch_source() {
    suite_apt deb-src source --download-only micropython
    echo "$sha256  $apt/$archive" | sha256sum --check --quiet || fail "unexpected source: $advice"
    mkdir "$apt/source"
    tar -xf "$apt/$archive" -C "$apt/source" --strip-components=1
    mv "$apt/source" "$home/micropython-$version"
    rm -rf "$apt"
}

link_source() {
    local source=${MPY_DIR:-$home/micropython-$version}
    [ -n "${MPY_DIR:-}" ] || [ -d "$source" ] || fetch_source
    [ -f "$source/py/dynruntime.h" ] || fail "$source is not MicroPython's source"
    source=$(cd "$source" && pwd -P)
    [ "$(readlink "$home/micropython")" = "$source" ] || rm -rf "$home/objects"
    ln -sfn "$source" "$home/micropython"
}

build_image() {
    export GIT_CEILING_DIRECTORIES=$home  # or MicroPython takes our commit for its own version
    make --no-print-directory -j "$jobs" -C "$root/tools/emulator" \
        MPY_DIR="$home/micropython" BUILD="$home/objects" "$home/objects/micropython.elf" \
        >"$home/build.log" || fail "the image did not build; see $home/build.log"
    cp "$home/objects/micropython.elf" "$home/micropython.elf.new"
    mv "$home/micropython.elf.new" "$home/micropython.elf"
}

. "$root/tools/pico/port.sh"

install_packages
link_source
build_image
set_up_pico
echo "toolchain: ready in $home"
