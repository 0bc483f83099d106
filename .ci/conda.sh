#!/usr/bin/env bash
# Runs `./dev run` and `./dev test` of the last commit as a user without root, in a new Debian root that has micromamba
# and no compiler. Checks that our own algorithms give the same metrics there as in this checkout's build, and that
# records name conda-forge's meshoptimizer. Making the root needs root, and micromamba must be on the path.
#
# usage: .ci/conda.sh [-m MIRROR] [-d FOLDER] [-n]
#   -m  the Debian mirror (default: the first in this machine's apt sources)
#   -d  keeps the root; one that is already there is used again (default: build/roots)
#   -n  leaves out the tests
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/common.sh"

read_root_options "$@"
micromamba=$(command -v micromamba) || fail "micromamba is not on the path"
need_root
need_packages git jq
root=$folder/conda

make_root "$(this_release)" "$root" "$mirror"
install -m 755 "$micromamba" "$root/usr/bin/micromamba"
# A minimal root trusts no certificates.
install -D -m 644 /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/certs/ca-certificates.crt"
copy_commit "$root"
[[ -d $root/home/user ]] || inside "$root" useradd --create-home user
inside "$root" chown -R user: /src
as_user() { inside "$root" setpriv --reuid user --regid user --clear-groups env HOME=/home/user "$@"; }

as_user ./dev run
# The program must also run outside the environment.
as_user build/release/tribench run .ci/own-algorithms.toml -o build/own >/dev/null
[[ $(as_user build/release/tribench list devices) == *llvmpipe* ]] || fail "EGL finds no software device"
./dev run run .ci/own-algorithms.toml -o "$folder/here" >/dev/null
same_metrics "$folder/here/results.json" "$root/src/build/own/results.json"

installed=$(jq -r .version "$root"/src/build/conda/conda-meta/meshoptimizer-*.json | cut -d . -f 1,2)
named=$(as_user build/release/tribench score knot:500 -a meshopt-cache --views 0 --format json |
  jq -r '.results[0].labels.library')
[[ $named == "meshoptimizer $installed" ]] || fail "records name '$named', and meshoptimizer $installed is installed"
echo "Records name $named"
if $tests; then as_user ./dev test; fi
