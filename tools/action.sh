#!/usr/bin/env bash
# The steps of action.yml. Its inputs come as INPUT_ variables, and are never read as shell code.
# usage: tools/action.sh find | build | gate
set -euo pipefail
source_folder=$(cd "$(dirname "$0")/.." && pwd)
work=${RUNNER_TEMP:?}/tribench
archive=$work/archive/tribench.tar.gz
program=$work/program/bin/tribench

fail() {
  local text=${1//%/%25}
  text=${text//$'\r'/%0D}
  echo "::error title=tribench::${text//$'\n'/%0A}"
  exit 2
}

# Runs a command whose output may hold file names, which the runner must not take for commands of its own.
as_text() {
  local token status=0
  token=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
  echo "::stop-commands::$token"
  "$@" 2>&1 || status=$?
  echo "::$token::"
  return $status
}

download() { curl --fail --silent --show-error --location --retry 3 --output "$2" --url "$1"; }

check_sum() {
  local sum
  sum=$(sha256sum <"$archive")
  [[ ${sum%% *} == "${1,,}" ]] || fail "the archive's SHA-256 is ${sum%% *}, and not $1"
}

# Unpacks the archive, and fails if its program does not run on this system.
unpack() {
  rm -rf "$work/program"
  mkdir -p "$work/program"
  as_text tar -xzf "$archive" -C "$work/program" --strip-components 1 && as_text "$program" --version
}

# The archive of the release that the workflow names, if it names one.
get_release() {
  [[ ${ACTION_REF:-} =~ ^v[0-9]+\.[0-9]+\.[0-9]+$ ]] || return 1
  local url
  url=$GITHUB_SERVER_URL/$ACTION_REPOSITORY/releases/download/$ACTION_REF/tribench-${ACTION_REF#v}-linux-$(uname -m).tar.gz
  download "$url" "$archive" && download "$url.sha256" "$work/sha256" || return 1
  check_sum "${INPUT_SHA256:-$(cut -d ' ' -f 1 "$work/sha256")}"
  unpack
}

# Gets the program from an archive. If there is none, the output `build-key` names the build that takes its place.
find_program() {
  check_inputs
  mkdir -p "$work/archive"
  if [[ ${INPUT_ARCHIVE:-} ]]; then
    case $INPUT_ARCHIVE in
      http://* | https://*) as_text download "$INPUT_ARCHIVE" "$archive" ;;
      *) as_text cp -- "$INPUT_ARCHIVE" "$archive" ;;
    esac || fail "could not get the archive $INPUT_ARCHIVE"
    [[ -z ${INPUT_SHA256:-} ]] || check_sum "$INPUT_SHA256"
    unpack || fail "$INPUT_ARCHIVE holds no tribench that runs on this system"
  elif ! get_release; then
    [[ -z ${INPUT_SHA256:-} ]] || fail "'sha256' is given, but there is no archive to check"
    rm -rf "$archive" "$work/program"
    local sum
    sum=$(cd "$source_folder" && find . /etc/os-release \( -name .git -o -path ./build \) -prune -o -xtype f -print0 |
      LC_ALL=C sort -z | xargs -0 sha256sum | sha256sum)
    echo "build-key=tribench-program-$(uname -m)-${sum%% *}" >>"$GITHUB_OUTPUT"
  fi
}

# Builds the archive, unless the cache has put it in place.
build_program() {
  if [[ ! -e $archive ]]; then
    local built
    built=$(TRIBENCH_PACKAGES=apt "$source_folder/dev" package) || fail "tribench could not be built; give an 'archive'"
    cp "$built" "$archive"
  fi
  unpack || fail "the build of tribench does not run"
}

check_inputs() {
  [[ ${INPUT_PATH:-} && -e $INPUT_PATH ]] || fail "the input 'path' must name a folder or a file: '${INPUT_PATH:-}'"
  [[ ${INPUT_MAX:-}${INPUT_MAX_OVER_OPTIMIZED:-}${INPUT_BASELINE:-} == *[![:space:]]* ]] ||
    fail "give 'max', 'max-over-optimized' or 'baseline'; without one, nothing could fail"
  [[ -z ${INPUT_BASELINE:-} || -f $INPUT_BASELINE ]] || fail "the baseline '$INPUT_BASELINE' is not there"
  [[ -z ${INPUT_TOLERANCE:-} || ${INPUT_BASELINE:-} ]] || fail "'tolerance' needs a 'baseline'"
}

# Prints FLAG=WORD for each word of a text.
flags() {
  local words
  read -r -d '' -a words <<<"$2" || true
  ((${#words[@]} == 0)) || printf '%s\n' "${words[@]/#/$1=}"
}

# Prints a path so that it cannot be taken for a flag.
as_path() { if [[ $1 == -* ]]; then echo "./$1"; else echo "$1"; fi; }

# into FILE COMMAND...
into() { "${@:2}" >"$1"; }

status=0

# Runs a command that judges: once for the job's summary, and once for the annotations.
judge() {
  local own=0
  as_text into "$work/summary.md" "$@" --format markdown || own=$?
  # GitHub drops a summary of more than 1 MiB. The verdicts come last.
  tail -c 450000 "$work/summary.md" >>"$GITHUB_STEP_SUMMARY"
  "$@" --format github >"$work/annotations" 2>/dev/null || true
  cat "$work/annotations"
  ((own == 0)) || [[ -s $work/annotations ]] || fail "tribench stopped with status $own; the log says why"
  ((own <= status)) || status=$own
}

gate() {
  local options budgets tolerances score
  check_inputs
  mapfile -t options < <(sed -e 's/^[[:space:]]*//' -e 's/[[:space:]]*$//' -e '/^$/d' <<<"${INPUT_OPTIONS:-}")
  mapfile -t budgets < <(flags --max "${INPUT_MAX:-}" && flags --max-over-optimized "${INPUT_MAX_OVER_OPTIMIZED:-}")
  mapfile -t tolerances < <(flags --tolerance "${INPUT_TOLERANCE:-}")
  score=("$program" score "$(as_path "$INPUT_PATH")" --cache "$work/results" "${options[@]}")
  ((${#budgets[@]} == 0)) || judge "${score[@]}" "${budgets[@]}"
  if [[ ${INPUT_BASELINE:-} ]]; then
    # A budget that nothing meets makes each record name its largest causes. A bad asset is left for `compare` to list.
    "${score[@]}" --max acmr=0 --format json >"$work/current.json" 2>"$work/log" || true
    if [[ ! -s $work/current.json ]]; then
      as_text cat "$work/log"
      fail "tribench could not score $INPUT_PATH; the log says why"
    fi
    judge "$program" compare "$(as_path "$INPUT_BASELINE")" "$work/current.json" "${tolerances[@]}"
  fi
  exit "$status"
}

case ${1:-} in
  find) find_program ;;
  build) build_program ;;
  gate) gate ;;
  *) fail "usage: tools/action.sh find | build | gate" ;;
esac
