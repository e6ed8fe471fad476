#!/usr/bin/env bash
# Makes Debian packages of the checkout's files in build-package/. The changelog and the maintainer are filled in here:
# DEBFULLNAME and DEBEMAIL name the maintainer, or else the latest commit's author is one.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cd "$root"
version=$(sed -n "s/^  version: '\(.*\)',$/\1/p" meson.build)
maintainer="${DEBFULLNAME:-$(git log -1 --format=%an)} <${DEBEMAIL:-$(git log -1 --format=%ae)}>"
source=$root/build-package/lathe-$version

rm -rf build-package && mkdir -p "$source"
git ls-files -z | tar --create --null --files-from=- | tar --extract --directory="$source"
cd "$source"
cp -r lib/install/debian .
awk -v maintainer="$maintainer" '{ print } /^Source:/ { print "Maintainer: " maintainer }' \
    lib/install/debian/control >debian/control
cat >debian/changelog <<END
lathe ($version) unstable; urgency=medium

  * Built from commit $(git -C "$root" rev-parse --short HEAD).

 -- $maintainer  $(git -C "$root" log -1 --format=%cD)
END
{
    printf 'Format: https://www.debian.org/doc/packaging-manuals/copyright-format/1.0/\n\nFiles: *\n'
    sed -n 's/^Copyright (c)/Copyright:/p' LICENSE
    echo 'License: Expat'
    sed -n '/^Permission/,$ { s/^$/./; s/^/ /; p }' LICENSE
} >debian/copyright

dpkg-buildpackage --build=binary --no-sign --jobs="$(getconf _NPROCESSORS_ONLN)"
lintian --fail-on error ../*.changes
ls "$root"/build-package/*.deb
