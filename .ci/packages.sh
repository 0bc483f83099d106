#!/usr/bin/env bash
# Checks that tribench does its job outside the checkout, and gives this build's metrics there.
#
# usage: .ci/packages.sh [deb] [git]     (default: both)
#   deb  installs the packages into a new root of this Debian release, with only what they depend on. Needs root.
#        MIRROR is the Debian mirror (default: the first in this machine's apt sources).
#   git  builds the example on the last commit, through FetchContent.
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"
(($#)) || set -- deb git
need_packages git jq
scratch=$(mktemp -d)
trap 'rm -rf --one-file-system "$scratch"' EXIT

job=(score knot:5000 -a sander -a beam --hardware nvidia --views 42 --format json)
./dev run "${job[@]}" >"$scratch/here.json"

check_deb() {
  local root=$scratch/root
  need_root
  ./dev package
  make_root "$(this_release)" "$root" "${MIRROR:-}"
  mkdir "$root/src"
  cp build/packages/*.deb "$root/src"
  local install='DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends'
  inside "$root" sh -ec "apt-get update -qq; $install ./tribench_*.deb" >/dev/null
  inside "$root" tribench "${job[@]}" >"$scratch/deb.json"
  same_metrics "$scratch/here.json" "$scratch/deb.json"
  inside "$root" sh -ec 'tribench run default -o out
    grep -q image/svg out/report.html
    test -s /usr/share/bash-completion/completions/tribench
    test -s /usr/share/zsh/vendor-completions/_tribench
    test -s /usr/share/fish/vendor_completions.d/tribench.fish
    tribench optimize /usr/share/glmark2/models/bunny.obj -o bunny.obj -a sander --views 12'
  inside "$root" sh -ec "$install ./libtribench-dev_*.deb g++ cmake make" >/dev/null
  inside "$root" sh -ec 'cmake -S /usr/share/doc/tribench/docs/example -B example
    cmake --build example
    example/my-bench run /usr/share/doc/tribench/docs/example/suite.toml -o example/out'
}

check_git() {
  cp -r docs/example "$scratch/example"
  # Batches save minutes here, and unoptimized.sh compiles each file alone.
  cmake -S "$scratch/example" -B "$scratch/build" -G Ninja -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=16 \
    -DTRIBENCH_GIT="file://$checkout" -DTRIBENCH_GIT_TAG="$(git rev-parse HEAD)"
  cmake --build "$scratch/build" --parallel "$jobs" --target my-bench
  env -C "$scratch" build/my-bench score knot:2000
  env -C "$scratch" build/my-bench run example/suite.toml -o out
  env -C "$scratch" build/my-bench "${job[@]}" >"$scratch/git.json"
  same_metrics "$scratch/here.json" "$scratch/git.json"
}

for way; do
  case $way in
    deb) check_deb ;;
    git) check_git ;;
    *) fail "'$way' is neither deb nor git" ;;
  esac
done
