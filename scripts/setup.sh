# Sourced by the other scripts: installs the system packages that are missing, and finds a shaderc
# library that links.

FARVOX_ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
FARVOX_CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/farvox

BUILD_PACKAGES=(build-essential pkg-config)
SHADERC_PACKAGES=(libshaderc-dev glslang-dev spirv-tools)
RUN_PACKAGES=(libvulkan1 mesa-vulkan-drivers libx11-xcb1 libxkbcommon-x11-0 libxcursor1 libxi6)
TEST_PACKAGES=(vulkan-validationlayers xvfb xdotool x11-apps openbox weston)

say() { printf '%s\n' "$*" >&2; }
fail() { say "error: $*"; exit 1; }

is_installed() {
    [ "$(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | sort -u)" = installed ]
}

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        fail "there is no sudo. Run this as root, then try again: $*"
    fi
}

name_packages_for_other_systems() {
    say "This is not Debian or Ubuntu, so nothing is installed for you. farvox needs a C++ compiler,"
    say "the Vulkan loader, a Vulkan driver and shaderc:"
    say "  Fedora:         dnf install gcc-c++ vulkan-loader mesa-vulkan-drivers libshaderc-devel"
    say "  Arch:           pacman -S base-devel vulkan-icd-loader shaderc, and your GPU's Vulkan driver"
    say "  macOS, Windows: the Vulkan SDK, with VULKAN_SDK set"
    say "The tests also need the Vulkan validation layer, Xvfb, xdotool, xwd, openbox and weston."
}

install_packages() {
    if ! command -v apt-get >/dev/null; then
        name_packages_for_other_systems
        return
    fi
    local package missing=()
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    say "Installing system packages: ${missing[*]}"
    as_root apt-get update -qq >&2 || say "Some package lists could not be updated; trying with the old ones."
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# SwiftShader, the second software driver, comes with Debian's Chromium. Ubuntu has no such package.
install_swiftshader() {
    if command -v apt-cache >/dev/null && [[ $(apt-cache show chromium-common 2>/dev/null) == *Version:* ]]; then
        install_packages chromium-common
    fi
}

# Debian 12's libshaderc.so has unresolved glslang symbols. Its static archives are sound, and merging
# them takes seconds where building shaderc from source takes a quarter of an hour.
find_shaderc() {
    [ -z "${SHADERC_LIB_DIR:-}" ] && command -v dpkg-query >/dev/null || return 0
    local system merged name
    system=/usr/lib/$(cc -print-multiarch)
    ldd -r "$system/libshaderc.so" 2>&1 | grep 'undefined symbol' >/dev/null || return 0

    merged=$FARVOX_CACHE/shaderc
    if [ ! "$merged/libshaderc_combined.a" -nt "$system/libshaderc_combined.a" ]; then
        say "The system's libshaderc.so does not link: merging its static archives into $merged"
        mkdir -p "$merged"
        {
            echo "create merging.a"
            for name in shaderc_combined glslang MachineIndependent GenericCodeGen OSDependent \
                OGLCompiler HLSL SPIRV SPIRV-Tools-opt SPIRV-Tools; do
                [ ! -f "$system/lib$name.a" ] || echo "addlib $system/lib$name.a"
            done
            printf 'save\nend\n'
        } | (cd "$merged" && ar -M && mv merging.a libshaderc_combined.a)
    fi
    export SHADERC_LIB_DIR=$merged
}

# Takes the packages that the caller needs beyond those that build and run farvox.
prepare() {
    command -v cargo >/dev/null || fail "farvox needs Rust. Install it from https://rustup.rs and try again."
    install_packages "${BUILD_PACKAGES[@]}" "${SHADERC_PACKAGES[@]}" "${RUN_PACKAGES[@]}" "$@"
    find_shaderc
}
