#!/usr/bin/env bash
# Builds Lathe for another platform and runs the unit tests there, and the conformance suites if $LATHE_SUITES has them.
# `./dev platform` installs what this needs.
# --quick builds the program alone, unoptimised, for the small suites.
set -euo pipefail

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=$here/../..
platform=$1
quick=${2:-}
build=$(realpath "$root")/build-$platform${quick:+-quick}
options=(-Dwerror=true -Dpython=disabled -Dtests=enabled)
[[ -z $quick ]] || options+=(-Dbuildtype=plain)

# Debian's arm64 libraries, unpacked with a package list of their own, so that the system's is left alone.
make_sysroot() {
    local apt=$1.apt package link
    local private=(-qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State::lists=$apt/lists"
        -o "Dir::Cache=$apt" -o Dir::State::status=/dev/null -o APT::Sandbox::User="$(id -un)")
    rm -rf "$apt" && mkdir -p "$apt/lists/partial"
    apt-get "${private[@]}" update || true
    (cd "$apt" && apt-get "${private[@]}" download libc6 libgcc-s1 'libstdc++6' 'libicu7?' libicu-dev 'libpcre2-[0-9]*-0' \
        libpcre2-dev libmd0 libmd-dev zlib1g zlib1g-dev catch2)
    for package in "$apt"/*.deb; do dpkg-deb --extract "$package" "$apt/root"; done
    find "$apt/root" -lname '/*' | while read -r link; do ln -sfnr "$apt/root$(readlink "$link")" "$link"; done
    mv "$apt/root" "$1" && rm -r "$apt"
}

program=$build/cli/lathe
emulator=()
case $platform in
clang)
    [[ -e $build/build.ninja ]] || CC='ccache clang-19' CXX='ccache clang++-19' meson setup "$build" "$root" \
        "${options[@]}" -Dcpp_args=-stdlib=libc++ -Dcpp_link_args=-stdlib=libc++
    ;;
aarch64)
    export QEMU_LD_PREFIX=$build/sysroot LATHE_EMULATED=$program LATHE_TEST_SCALE=${LATHE_TEST_SCALE:-0.2}
    [[ -e $QEMU_LD_PREFIX ]] || make_sysroot "$QEMU_LD_PREFIX"
    printf "[constants]\nsysroot = '%s'\n" "$QEMU_LD_PREFIX" >"$build/sysroot.ini"
    [[ -e $build/build.ninja ]] || meson setup "$build" "$root" "${options[@]}" \
        --cross-file "$build/sysroot.ini" --cross-file "$here/aarch64.ini"
    program=$build/emulate
    emulator=(qemu-aarch64)
    c++ -o "$program" "$here/emulate.cpp"
    ;;
esac

status=0
compile() { ninja -C "$build" -j "$(getconf _NPROCESSORS_ONLN)" "$@"; }
compile cli/lathe
if [[ -z $quick ]]; then
    compile unit-tests
    meson test -C "$build" --no-rebuild --print-errorlogs --suite unit --timeout-multiplier 5 || status=1
fi
if [[ -n ${LATHE_SUITES:-} ]]; then
    waivers=(--waive "$root/testsuite/waivers.txt")
    suites=(xalan xalan-errors xmlconf libxslt)
    [[ -n $quick ]] || suites+=(real xsltmark xmark)
    "$LATHE_SUITES/../tools/conform" "$program" "${waivers[@]}" "${suites[@]}" || status=1
    if [[ -z $quick ]]; then
        compile testsuite/w3c/w3c_{xpath,xslt}
        for suite in xpath xslt; do
            "${emulator[@]}" "$build/testsuite/w3c/w3c_$suite" "$LATHE_SUITES/w3c-$suite" "${waivers[@]}" -v || status=1
        done
    fi
else
    echo "dev: LATHE_SUITES is not set, so the conformance suites were not run"
fi
exit $status
