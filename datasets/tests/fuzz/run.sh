#!/usr/bin/env bash
# usage: run.sh [SECONDS [FORMAT...]]
# Fuzzes each reader in turn, under AddressSanitizer and UndefinedBehaviorSanitizer. Logs and findings go to build/fuzz.
# Needs Debian's clang, libclang-rt-dev and libomp-dev.
set -euo pipefail
cd "$(dirname "$0")/../../.."
seconds=${1:-600}
formats=("${@:2}")
((${#formats[@]})) || formats=(obj mtl ply off m stl gltf glb toml)

CC=clang CXX=clang++ cmake --preset debug -B build/fuzz --log-level=WARNING -DTRIBENCH_FUZZ=ON -DTRIBENCH_TESTS=OFF \
  -DCMAKE_CXX_FLAGS=-fsanitize=fuzzer-no-link >/dev/null
cmake --build build/fuzz --target fuzz_reader --parallel "$(nproc)" >&2

status=0
for format in "${formats[@]}"; do
  corpus=build/fuzz/corpus/$format
  mkdir -p "$corpus"
  cp datasets/tests/samples/*."$format" "$corpus"
  TRIBENCH_FUZZ_FORMAT=$format OMP_NUM_THREADS=1 build/fuzz/datasets/fuzz_reader "$corpus" -max_total_time="$seconds" \
    -max_len=8192 -timeout=60 -artifact_prefix="build/fuzz/$format-" >"build/fuzz/$format.log" 2>&1 || status=1
  echo "$format: $(grep -aE '^(Done|SUMMARY)' "build/fuzz/$format.log")"
done
exit "$status"
