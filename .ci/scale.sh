#!/usr/bin/env bash
# Prints the table of docs/performance.md: seconds and peak memory of each stage at three sizes. Needs GNU time.
set -euo pipefail
cd "$(dirname "$0")/.."
tribench=$PWD/build/release/tribench
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# row TITLE LARGEST ARGUMENTS..., where SIZE stands for the number of triangles.
row() {
  local title=$1 largest=$2 size seconds kilobytes times="" memory=""
  shift 2
  for size in 100000 1000000 10000000; do
    seconds="" kilobytes=""
    if ((size <= largest)); then
      env time -f '%e %M' -o "$scratch/time" "$tribench" "${@//SIZE/$size}" >/dev/null 2>"$scratch/log" ||
        { cat "$scratch/log" >&2 && exit 1; }
      read -r seconds kilobytes <"$scratch/time"
    fi
    times+=" $seconds |" memory+=" ${kilobytes:+$((kilobytes / 1000))} |"
  done
  echo "| $title |$times$memory"
}

for size in 100000 1000000 10000000; do
  awk -v n="$((size / 2))" 'BEGIN {
    for (v = 0; v < n + 251; ++v) printf "v %d %d %.4f\n", v % 250, v / 250, sin(v)
    for (v = 1; v <= n; ++v) printf "f %d %d %d\nf %d %d %d\n", v, v + 1, v + 250, v + 1, v + 251, v + 250
  }' >"$scratch/$size.obj"
done

echo '| Work | Seconds, 100,000 | Seconds, 1 million | Seconds, 10 million | MB, 100,000 | MB, 1 million | MB, 10 million |'
echo '|---|--:|--:|--:|--:|--:|--:|'
row 'Generate, and the vertex side' 10000000 score knot:SIZE --views 0
row 'Read an OBJ file, and the vertex side' 10000000 score "$scratch/SIZE.obj" --views 0
row 'Read, tipsify and write it' 10000000 optimize "$scratch/SIZE.obj" -o "$scratch/out.obj" -a tipsify --views 0
row 'Generate, and 162 views' 10000000 score knot:SIZE
row 'Four orders' 10000000 score knot:SIZE -a input -a tipsify -a sander -a hilbert
row 'Embree, 12 views' 10000000 score knot:SIZE --views 12 --visibility embree
row '300 nested shells, four orders, 12 views' 10000000 score shells:SIZE,count=300 --views 12 \
  -a input -a tipsify -a sander -a hilbert
for algorithm in sander hoppe-greedy k-cache beam:effort=0; do
  row "$algorithm" 10000000 score knot:SIZE --views 0 -a "$algorithm"
done
for algorithm in nehab:clusters=32 han hoppe-optimize:passes=1 beam layered; do
  row "$algorithm" 1000000 score knot:SIZE --views 0 -a "$algorithm"
done
