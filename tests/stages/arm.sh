#!/bin/bash
# Cross-builds the whole product for 64-bit and 32-bit Raspberry Pi OS, and runs its C tests and the
# daemon under qemu-user. Usage: arm.sh [arm64|armhf]...
set -euo pipefail
# shellcheck source=scripts/common.sh
. scripts/common.sh

if [ "$(uname -m)" != x86_64 ]; then
    echo "the other stages already run on this machine's own instruction set"
    exit 77
fi

# Debian has ARM's libraries only as a foreign architecture's packages. They are fetched with package
# lists of our own and unpacked here, so that the system's architectures stay as they are.
fetch_root() {
    local architecture=$1 root=$2 package link packages
    ! cmp -s scripts/packages/play.txt "$root/complete" || return 0
    mkdir -p "$root/apt/lists/partial" "$root/apt/archives/partial"
    local options=(-qq -y -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture"
        -o "Dir::State::Lists=$root/apt/lists" -o "Dir::Cache=$root/apt" -o Debug::NoLocking=yes
        -o Dir::State::Status=/dev/null -o APT::Sandbox::User="$(id -un)")
    mapfile -t packages < <(grep -e '-dev$' scripts/packages/play.txt)
    apt-get "${options[@]}" update
    apt-get "${options[@]}" --download-only --no-install-recommends install \
        "${packages[@]}" libcmocka-dev libatomic1
    for package in "$root"/apt/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done
    rm -r "$root/apt"
    [ -e "$root/lib" ] || ln -s usr/lib "$root/lib"
    find "$root" -type l -lname '/*' | while read -r link; do
        ln -sfn "$root$(readlink "$link")" "$link"
    done
    cp scripts/packages/play.txt "$root/complete"
}

# Usage: cross_test ARCHITECTURE TRIPLET EMULATOR COMPILER-FLAGS
cross_test() {
    local triplet=$2 build=$TUCKET_BUILD/$1 root=$TUCKET_BUILD/$1-root
    local emulator="$3 -L $root" libraries=$root/usr/lib/$2
    fetch_root "$1" "$root"
    # The host is aarch64 for both: that is what 32-bit Raspberry Pi OS's kernel says on a Pi 4 or 5.
    PKG_CONFIG_SYSROOT_DIR=$root configure_in "$build" --host=aarch64-linux-gnu --enable-werror \
        CC="$triplet-gcc --sysroot=$root" CFLAGS="-O2 $4" AR="$triplet-ar" RANLIB="$triplet-ranlib" \
        LDFLAGS="-L$libraries -Wl,-rpath-link,$libraries:$root/lib/$triplet" \
        PKG_CONFIG=pkg-config PKG_CONFIG_LIBDIR="$libraries/pkgconfig:$root/usr/share/pkgconfig"
    PKG_CONFIG_SYSROOT_DIR=$root make_in "$build"

    # Grep reads to the end, so that the pipe does not break.
    "$triplet-objdump" -d "$build/libneon.a" | grep -cE 'fmla\s+v[0-9]+\.4s|vfma\.f32\s+q'
    [ "$1" != armhf ] || "$triplet-readelf" -A "$build/daemon/processor.o" | grep 'CPU_arch: v6$'

    TUCKET_BUILD=$build TUCKET_EMULATOR=$emulator \
        /usr/bin/python3 -B -m pytest -q -p no:cacheprovider tests/daemon/emulated.py
    # Emulated floating point is slow. So these are the tests of what differs on ARM: the vector
    # kernels, the sizes of integers, and threads. One preset of each model stands for the rest.
    local wanted=(tests/engine/{{kernels,load,dsp}/%,handover,threads} tests/{osc,daemon}/%)
    local built="\$(filter ${wanted[*]},\$(engine_tests) \$(program_tests))"
    make_in "$build" check VERBOSE=1 LOG_COMPILER="$emulator" \
        check_PROGRAMS="$built tests/engine/presets" TESTS="$built"
    $emulator "$build/tests/engine/presets" trumpet snare hat marimba drum-shell
}

[ $# -gt 0 ] || set -- arm64 armhf
for architecture; do
    case $architecture in
    arm64) cross_test arm64 aarch64-linux-gnu "qemu-aarch64 -cpu cortex-a72" "" ;;
    armhf) cross_test armhf arm-linux-gnueabihf "qemu-arm -cpu cortex-a15" "-marm -march=armv6+fp" ;;
    *) echo "Usage: arm.sh [arm64|armhf]..." >&2 && exit 2 ;;
    esac
done
