#!/usr/bin/env bash
# Runs `./dev run` and `./dev test` of the last commit in new Debian roots, builds it with Clang here, and checks that
# our own algorithms give the same metrics in all of them and in this checkout's build. Needs root.
#
# usage: .ci/clean-debian.sh [-m MIRROR] [-d FOLDER] [-n] [SYSTEM...]
#   SYSTEM  bookworm, trixie or clang (default: all three)
#   -m      the Debian mirror (default: the first in this machine's apt sources)
#   -d      keeps the roots; one that is already there is used again (default: build/roots)
#   -n      leaves out the tests
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"

read_root_options "$@"
shift $((OPTIND - 1))
(($#)) || set -- bookworm trixie clang
need_root
need_packages git jq

check_release() {
  local root=$folder/$1
  make_root "$1" "$root" "$mirror"
  copy_commit "$root"
  inside "$root" ./dev run
  inside "$root" ./dev run run .ci/own-algorithms.toml -o build/own >/dev/null
  same_metrics "$folder/here/results.json" "$root/src/build/own/results.json"
  if $tests; then inside "$root" ./dev test; fi
}

check_clang() {
  need_packages clang libomp-dev
  CC=clang CXX=clang++ cmake --preset release -B "$folder/clang" -DTRIBENCH_TESTS=OFF -DTRIBENCH_BENCHMARKS=OFF
  cmake --build "$folder/clang" --parallel "$jobs" --target tribench
  "$folder/clang/tribench" run .ci/own-algorithms.toml -o "$folder/clang/own" >/dev/null
  same_metrics "$folder/here/results.json" "$folder/clang/own/results.json"
}

./dev run run .ci/own-algorithms.toml -o "$folder/here" >/dev/null
for system; do
  if [[ $system == clang ]]; then check_clang; else check_release "$system"; fi
done
