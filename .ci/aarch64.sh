#!/usr/bin/env bash
# Builds for aarch64 against Debian's arm64 packages, without the optional libraries. Under qemu, runs the tests of the
# cache models and the rasterizer, and checks that our own algorithms give the same metrics as in this checkout's build.
# Needs root only to install the cross compiler and qemu.
#
# usage: .ci/aarch64.sh [-m MIRROR] [-d FOLDER] [-n]
#   -m  the Debian mirror (default: the first in this machine's apt sources)
#   -d  keeps the arm64 packages and the build, which are used again (default: build/roots)
#   -n  leaves out the tests
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"

read_root_options "$@"
need_packages g++-aarch64-linux-gnu qemu-user jq
root=$folder/arm64 build=$folder/aarch64

# An apt with lists of its own only downloads, so this machine's packages and architectures stay as they are.
unpack_libraries() {
  local state=$root/apt package link
  mkdir -p "$state/lists/partial" "$state/archives/partial"
  : >"$state/status"
  mirror=$(debian_mirror "$mirror")
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $(this_release) main" >"$state/sources.list"
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State="$state"
    -o Dir::State::status="$state/status" -o Dir::Cache="$state" -o Dir::Etc::SourceList="$state/sources.list"
    -o Dir::Etc::SourceParts=/dev/null -o Debug::NoLocking=true)
  "${apt[@]}" update
  "${apt[@]}" install -y --download-only --no-install-recommends libc6-dev libgomp1 libembree-dev libhwy-dev libfmt-dev \
    libcli11-dev libtomlplusplus-dev nlohmann-json3-dev libfast-float-dev libmeshoptimizer-dev zlib1g-dev libpng-dev \
    libwebp-dev libssl-dev libgtest-dev libgmock-dev librapidcheck-dev
  for package in "$state"/archives/*.deb; do dpkg-deb -x "$package" "$root"; done
  # Links that start at / would lead to this machine's files.
  find "$root" -type l -lname '/*' | while read -r link; do ln -sfn "$root$(readlink "$link")" "$link"; done
  rm -r "$state"
}

[[ -d $root/usr && ! -d $root/apt ]] || unpack_libraries
emulator=(qemu-aarch64 -L "$root")
cmake --preset release -B "$build" --log-level=WARNING -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
  -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_SYSROOT="$root" \
  -DCMAKE_FIND_ROOT_PATH_MODE_{LIBRARY,INCLUDE,PACKAGE}=ONLY -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER \
  -DCMAKE_CROSSCOMPILING_EMULATOR="qemu-aarch64;-L;$root" -DTRIBENCH_WERROR=ON -DTRIBENCH_BENCHMARKS=OFF \
  -DTRIBENCH_{ASSIMP,DRACO,CURL,METIS,OPENGL}=OFF
cmake --build "$build" --parallel "$jobs" --target tribench

"${emulator[@]}" "$build/tribench" run .ci/own-algorithms.toml -o "$build/own" >/dev/null
./dev run run .ci/own-algorithms.toml -o "$folder/here" >/dev/null
same_metrics "$folder/here/results.json" "$build/own/results.json"
$tests || exit 0

cmake --build "$build" --parallel "$jobs" --target sim_tests raster_tests
for module in sim raster; do
  # Embree's rays through the real meshes take many minutes under emulation. Its tests on small scenes still run.
  ctest --test-dir "$build/$module" --parallel "$jobs" --output-on-failure --no-tests=error -E EmbreeGivesTheStored
done
