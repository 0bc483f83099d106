#!/usr/bin/env bash
# Checks the archive in minimal Debian roots that have nothing else, as an ordinary user: it runs the README's commands
# on a folder, and gives this build's metrics. Needs root.
#
# usage: .ci/archive.sh [-m MIRROR] [-d FOLDER] [RELEASE...]
#   RELEASE  of Debian (default: bookworm trixie)
#   -m       the Debian mirror (default: the first in this machine's apt sources)
#   -d       keeps the roots; one that is already there is used again (default: build/roots)
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"

read_root_options "$@"
shift $((OPTIND - 1))
(($#)) || set -- bookworm trixie
need_root
need_packages jq
archive=$(./dev package)
./dev run run .ci/own-algorithms.toml -o "$folder/here" --fresh >/dev/null

# 30 × 30 quads, of which no two in a row are neighbours.
scattered_grid() {
  awk 'BEGIN {
    for (v = 0; v < 961; ++v) print "v", v % 31, int(v / 31), 0
    for (i = 0; i < 900; ++i) { q = i * 127 % 900; a = q + int(q / 30) + 1; print "f", a, a + 1, a + 32, a + 31 }
  }'
}

for release; do
  root=$folder/archive-$release
  make_root "$release" "$root" "$mirror"
  rm -rf "$root/src"
  mkdir -p "$root/src/assets" "$root/src/unpacked here"
  tar -xzf "$archive" -C "$root/src/unpacked here" --strip-components 1
  cp .ci/own-algorithms.toml "$root/src"
  scattered_grid | tee "$root/src/model.obj" >"$root/src/assets/floor.obj"
  chown -R nobody "$root/src"
  chroot "$root" "/src/unpacked here/bin/tribench" --version # Without /proc.
  # shellcheck disable=SC2016
  inside "$root" setpriv --reuid nobody --regid nogroup --clear-groups bash -ec '
    PATH="/src/unpacked here/bin:$PATH"
    status=0
    tribench score assets/ --max atvr=2 --max overdraw=2.5 || status=$?
    test $status = 1
    tribench explain model.obj -o why
    test -s why/report.html
    tribench optimize assets/ -o optimized/
    tribench score optimized/ --max atvr=2 --max overdraw=2.5
    tribench score model.obj --views 12 --visibility embree
    tribench score model.obj --views 12 --visibility opengl 2>&1 | grep "no OpenGL device"
    tribench run own-algorithms.toml -o own >/dev/null'
  same_metrics "$folder/here/results.json" "$root/src/own/results.json"
done
