# shellcheck shell=bash
# What the checks outside the default test run share. They start in the checkout's root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
checkout=$PWD
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}

fail() {
  echo "$0: $*" >&2
  exit 1
}

need_root() { ((EUID == 0)) || fail "must be run as root"; }

# Installs those of the packages that are missing.
need_packages() {
  # Not a pipe: dpkg-query fails on a package that it has never seen, which pipefail would pass on.
  grep -qvx installed <(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>&1) || return 0
  need_root
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

# same_metrics A B: fails unless two results files hold the same records, with exactly the same metrics.
same_metrics() {
  local filter='.results | map({experiment, dataset, algorithm, hardware, views, metrics, error})'
  jq -e '.results | length > 0 and all(.metrics.acmr > 0)' "$1" >/dev/null || fail "$1 has no results, or a failed one"
  diff <(jq -S "$filter" "$1") <(jq -S "$filter" "$2") || fail "$1 and $2 differ"
  echo "Identical metrics in $(jq '.results | length' "$1") records: ${1#"$checkout"/} and ${2#"$checkout"/}"
}

# Sets mirror, folder and tests from -m MIRROR, -d FOLDER and -n.
# shellcheck disable=SC2034
read_root_options() {
  local option
  mirror="" folder=build/roots tests=true
  while getopts m:d:n option; do
    case $option in
      m) mirror=$OPTARG ;;
      d) folder=$OPTARG ;;
      n) tests=false ;;
      *) exit 2 ;;
    esac
  done
  mkdir -p "$folder"
  folder=$(realpath "$folder")
}

# Prints its argument, or if that is empty, the first Debian mirror in this machine's apt sources.
debian_mirror() {
  local mirror=$1
  # shellcheck disable=SC2016
  [[ $mirror ]] || mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  [[ $mirror ]] || fail "apt knows no Debian mirror; run apt-get update, or name one"
  echo "$mirror"
}

this_release() { sed -n 's/^VERSION_CODENAME=//p' /etc/os-release; }

# make_root RELEASE FOLDER MIRROR: a minimal Debian, unless the folder has one.
make_root() {
  local mirror
  [[ ! -e $2/etc/debian_version || -e $2/debootstrap ]] || return 0
  need_packages debootstrap
  mirror=$(debian_mirror "$3")
  debootstrap --variant=minbase "$1" "$2" "$mirror" >/dev/null
}

# Puts the last commit into a root's /src, where the build of an earlier run stays.
copy_commit() {
  local git=(git -c safe.directory="$1/src" -C "$1/src")
  mkdir -p "$1/src"
  "${git[@]}" init -q
  "${git[@]}" fetch -q "$checkout" HEAD
  # Or files whose owner has changed would be written again, and then compiled again.
  "${git[@]}" update-index -q --refresh || true
  "${git[@]}" checkout -qf FETCH_HEAD
}

# Runs a command in a root's /src. The mounts are private to it, and go when it ends.
inside() {
  # shellcheck disable=SC2016
  unshare --mount bash -ec '
    root=$1 data=$2 jobs=$3; shift 3
    mount -t proc proc "$root/proc"
    mount --rbind /dev "$root/dev"
    mkdir -p "$root/data"
    [[ -z $data ]] || mount --bind -o ro "$data" "$root/data"
    exec chroot "$root" env -i -C /src HOME=/root PATH=/usr/sbin:/usr/bin TRIBENCH_DATA=/data \
      CMAKE_BUILD_PARALLEL_LEVEL="$jobs" "$@"
  ' inside "$1" "${TRIBENCH_DATA:+${TRIBENCH_DATA%%:*}}" "$jobs" "${@:2}"
}
