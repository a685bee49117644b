#!/bin/sh
# make test-install: installs httape from the tree and from the Debian package, into a scratch
# folder, and uses each copy from another directory.
set -eu
tree=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PKG_CONFIG_PATH="$scratch/usr/lib/pkgconfig" LD_LIBRARY_PATH="$scratch/usr/lib"

rescue_with() {
    (cd "$scratch" && "$1" decode -q "$tree/samples/worn.flac" && test -s worn/tape.cas && rm -r worn)
}

"$MAKE" -s install PREFIX=/usr DESTDIR="$scratch"
rescue_with "$scratch/usr/bin/httape"

echo "The example, with the shared and the static library:"
pkg_config() {
    pkg-config --define-variable=libdir="$scratch/usr/lib" \
        --define-variable=includedir="$scratch/usr/include" "$@" httape
}
# shellcheck disable=SC2046 # the flags are words
{
    ${CC:-cc} -std=c99 -Wall -Wextra -Werror docs/example.c -o "$scratch/shared" $(pkg_config --cflags --libs)
    ${CC:-cc} docs/example.c -o "$scratch/static" $(pkg_config --cflags) "$scratch/usr/lib/libhttape.a" \
        $(pkg-config --libs sndfile fftw3f) $(sed -n 's/^Libs.private://p' "$PKG_CONFIG_PATH/httape.pc")
}
for program in shared static; do
    "$scratch/$program" samples/worn.flac | grep -E 'bytes: (verified|clean|repaired)$'
done

echo "The shared library exports what the headers declare, and no more."
echo '#include <httape/decode.h>
#include <httape/encode.h>' | ${CC:-cc} -E -I"$scratch/usr/include" - | grep -o 'ht_[a-z0-9_]*(' |
    tr -d '(' | sort >"$scratch/declared"
nm -D --defined-only "$scratch/usr/lib/libhttape.so" | awk '{ print $3 }' | sort |
    diff "$scratch/declared" -
grep -q 'HTTAPE VERIFY' "$scratch/usr/share/man/man1/httape.1"

"$MAKE" -s uninstall PREFIX=/usr DESTDIR="$scratch"
if find "$scratch/usr" ! -type d | grep .; then
    echo "make uninstall left these behind" >&2
    exit 1
fi

"$MAKE" -s deb
dpkg-deb --field "$BUILD"/httape_*.deb Depends | grep libsndfile
dpkg-deb --extract "$BUILD"/httape_*.deb "$scratch/package"
rescue_with "$scratch/package/usr/bin/httape"
