#!/usr/bin/env bash
# Makes the archive of a build, and uses it from a scratch folder. usage: archive.sh BUILD
set -euo pipefail
trap 'echo "failed at line $LINENO: $BASH_COMMAND" >&2' ERR
build=$1 source=$(cd "$(dirname "$0")/../.." && pwd)
if ! command -v patchelf || ! dpkg-query -S "$(ldd "$build/tribench" | sed -n 's|.*libfmt.* => /\(usr/\)\?\(.*\) (.*|*/\2|p')"; then
  echo "[  SKIPPED ] the archive needs patchelf, and a build with Debian's libraries"
  exit 0
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

archive=$("$source/tools/archive.sh" "$build" .)
sha256sum --check "$archive.sha256"
test "$(tar -tzf "$archive" | cut -d / -f 1 | sort -u)" = "$(basename "$archive" .tar.gz)"
mkdir "any where"
tar -xzf "$archive" -C "any where" --strip-components 1
program="$scratch/any where/bin/tribench"

# Only the C and C++ runtimes come from the system, and OpenGL is not linked at all.
ldd "$program" "$scratch/any where/lib/tribench/tribench" >linked
grep -F "$scratch" linked | grep embree
test -z "$(grep '=>' linked | grep -vF "$scratch" | grep -vE '^\slib(c|m|resolv|stdc\+\+|gcc_s)\.so' || true)"
test -z "$(grep -E 'lib(EGL|GL|OpenGL)' linked || true)"
licences="any where/share/doc/tribench/licences"
grep -q '^libfmt.* fmtlib=' "$licences/README.txt"
test "$(find "$licences" -maxdepth 1 -name '*.txt' -size +0 | wc -l)" -gt 10

job=(score knot:2000 -a sander -a meshopt-cache --views 12 --format baseline)
ln -s "$program" link
./link "${job[@]}" | cmp - <("$build/tribench" "${job[@]}")
