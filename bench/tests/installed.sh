#!/usr/bin/env bash
# Installs a build into a scratch folder, and uses it from there: the program, the man page and the example.
# usage: installed.sh BUILD CMAKE [OPTIONS FOR THE EXAMPLE...]
set -euo pipefail
trap 'echo "failed at line $LINENO: $BASH_COMMAND" >&2' ERR
build=$1 cmake=$2
shift 2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# Nothing may depend on where it was installed.
"$cmake" --install "$build" --prefix "$scratch/staged" >/dev/null
mv staged prefix
prefix/bin/tribench score knot:500 --hardware nvidia --views 12 | grep ACMR
test -x prefix/share/tribench/slurm/array.sh
prefix/bin/tribench completion bash | cmp - prefix/share/bash-completion/completions/tribench
prefix/bin/tribench completion zsh | cmp - prefix/share/zsh/site-functions/_tribench
prefix/bin/tribench completion fish | cmp - prefix/share/fish/vendor_completions.d/tribench.fish

sed 's/\\-/-/g' prefix/share/man/man1/tribench.1 >manual
commands=$(prefix/bin/tribench --help | awk '/^  [a-z]/ { print $1 }')
[[ $commands == *probe* ]]
for command in $commands; do
  sed -n "/^.SH \"TRIBENCH ${command^^}\"/,/^.SH/p" manual >section
  for option in $(prefix/bin/tribench "$command" --help | grep -o -e '--[a-z-]*'); do grep -q -e "$option" section; done
  grep -q Example section
done

example=prefix/share/doc/tribench/docs/example
"$cmake" -S $example -B example -DCMAKE_PREFIX_PATH="$scratch/prefix" "$@"
"$cmake" --build example
example/my-bench run $example/suite.toml -o out --format csv >table.csv
test -s out/report.html
# Sorting a shuffled mesh must bring neighbours together.
acmr() { awk -F, -v name="$1" 'NR == 1 { for (i = 1; i <= NF; ++i) at[$i] = i } $at["algorithm"] == name { print $at["acmr"] }' table.csv; }
awk -v sweep="$(acmr sweep:axis=x)" -v input="$(acmr input)" 'BEGIN { exit !(sweep > 0.5 && sweep < input) }'

printf 'v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 0 1 1\nf 1 2 3\nf 4 5 6\n' >sheets.obj
example/reorder sheets.obj better.obj | tail -1 | grep -x 'ACMR 3, overdraw 1'
test "$(tail -1 better.obj | tr -d 'f ' | grep -o . | sort | tr -d '\n')" = 123

# The simulator alone needs none of the other modules' libraries.
"$cmake" -S $example/simulator -B simulator -DCMAKE_PREFIX_PATH="$scratch/prefix" "$@" --no-warn-unused-cli \
  -DCMAKE_DISABLE_FIND_PACKAGE_{assimp,draco,CURL,OpenGL,embree,hwy,meshoptimizer,PNG,ZLIB,OpenSSL,CLI11,nlohmann_json}=ON
"$cmake" --build simulator
test "$(simulator/count | xargs)" = "fifo:3: 9 nvidia: 7"
