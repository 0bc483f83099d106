#!/usr/bin/env bash
# The FetchContent example as it is documented, with no build type: nothing is inlined, and contracts are asserted.
# Linking with -flto also finds any two types that share a name.
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"

build=$checkout/build/unoptimized
# The working tree stands in for the clone, so that what is not yet committed is checked too.
cmake -S docs/example -B "$build" -G Ninja --log-level=WARNING -DCMAKE_CXX_FLAGS="-flto=auto -Werror=odr" \
  -DTRIBENCH_GIT="file://$checkout" -DFETCHCONTENT_SOURCE_DIR_TRIBENCH="$checkout" >/dev/null
cmake --build "$build" --parallel "$jobs" --target my-bench >"$build/log" || fail "$(tail -40 "$build/log")"

job=(score knot:2000 character:1000 -a all -a "layered:effort=1,views=12" --views 12 --resolution 128 --format json)
"$build/my-bench" "${job[@]}" >"$build/here.json"
build/release/tribench "${job[@]}" >"$build/release.json"
build/release/tribench compare "$build/release.json" "$build/here.json" | tail -1 | grep -x 'OK: [0-9]* appeared, [0-9]* passed'
