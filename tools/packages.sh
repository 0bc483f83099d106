# shellcheck shell=bash
# How ./dev gets its packages: from apt if it can, or else from conda-forge. TRIBENCH_PACKAGES=apt, conda or none decides
# in its place. Nothing here needs a Bash later than macOS's.

package_source=""
conda_environment=$PWD/build/conda

has() { command -v "$1" >/dev/null; }

# Prints those of the packages that are not installed.
apt_missing() {
  local package
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || echo "$package"
  done
}

# Prints the version that apt would install, if there is one.
apt_candidate() { LC_ALL=C apt-cache policy "$1" | sed -n 's/^  Candidate: \([0-9]\)/\1/p'; }

# Nobody is asked for a password that would not help, as on a cluster.
may_use_root() {
  ((EUID == 0)) && return
  has sudo || return
  [[ -t 0 && ($package_source == apt || " $(id -nG) " =~ \ (sudo|admin|wheel)\ ) ]] || sudo -n true 2>/dev/null
}

apt_as_root() {
  set -- env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300 -qq "$@"
  if ((EUID == 0)); then "$@" >&2; else sudo "$@" >&2; fi
}

# Once in a run. One source that fails need not keep the others' packages from being installed.
apt_update() {
  [[ ${apt_is_updated:-} ]] || apt_as_root update || true
  apt_is_updated=yes
}

apt_install() {
  local missing
  missing=$(apt_missing "$@" | xargs)
  [[ $missing ]] || return 0
  may_use_root || return
  apt_update
  echo "Installing $missing" >&2
  # shellcheck disable=SC2086
  apt_as_root install -y --no-install-recommends $missing
}

# Whether apt has installed these packages, or can; Ubuntu 22.04's CMake is too old.
apt_serves() {
  has apt-get && has dpkg-query || return
  local package version
  for package in $(apt_missing "$@"); do
    may_use_root || return
    apt_update
    [[ $(apt_candidate "$package") ]] || return
  done
  if has cmake; then version=$(cmake --version | sed -n '1s/.* //p'); else version=$(apt_candidate cmake); fi
  dpkg --compare-versions "$version" ge 3.25
}

# In a terminal these are often shell functions, whose programs the two variables name.
find_conda() {
  local program
  for program in micromamba mamba "${MAMBA_EXE:-}" conda "${CONDA_EXE:-}"; do
    command -v "$program" && return
  done
}

make_conda_environment() {
  local program made=$conda_environment/environment.yml
  [[ ! -e $made || $(<"$made") != "$(<environment.yml)" ]] || return 0
  if ! program=$(find_conda); then
    echo "./dev: environment.yml needs micromamba, mamba or conda, and none is on the path." >&2
    exit 2
  fi
  echo "Installing environment.yml into build/conda with ${program##*/}" >&2
  rm -rf "$conda_environment"
  CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true "$program" env create -q -p "$conda_environment" -f environment.yml >&2
  cp environment.yml "$made"
}

# install_from_conda_forge FOLDER PACKAGE: a program that apt does not have.
install_from_conda_forge() {
  local program
  if ! program=$(find_conda); then
    echo "./dev: put $2 on the path, or micromamba, mamba or conda, which can install it." >&2
    exit 2
  fi
  "$program" create -q -y -p "$1" --override-channels -c conda-forge "$2" >&2
}

# What `conda activate` does, without needing a shell that is set up for it.
enter_conda_environment() {
  local script
  export CONDA_PREFIX=$conda_environment PATH=$conda_environment/bin:$PATH CC=cc CXX=c++
  export CMAKE_PREFIX_PATH=$conda_environment
  # conda-forge's EGL looks for drivers below etc, and its Mesa puts the software one below share.
  [[ -e $conda_environment/etc/glvnd ]] || ln -sfn ../share/glvnd "$conda_environment/etc/glvnd"
  set +eu
  for script in "$conda_environment"/etc/conda/activate.d/*.sh; do
    # shellcheck disable=SC1090
    [[ ! -e $script ]] || source "$script" >&2
  done
  set -eu
}

# Sets package_source, given Debian's names of the packages that every build needs.
choose_package_source() {
  [[ -z $package_source ]] || return 0
  case ${TRIBENCH_PACKAGES:-} in
    apt | conda | none) package_source=$TRIBENCH_PACKAGES ;;
    "")
      if [[ -e $conda_environment/environment.yml ]]; then
        package_source=conda
      elif apt_serves "$@"; then
        package_source=apt
      elif find_conda >/dev/null; then
        package_source=conda
      else
        package_source=none
        echo "apt cannot provide the packages here, and there is no micromamba, mamba or conda. If the next step fails," \
          "install one of those, or CMake 3.25 and what Debian calls: $*" >&2
      fi
      ;;
    *)
      echo "./dev: TRIBENCH_PACKAGES is '$TRIBENCH_PACKAGES', and must be apt, conda or none." >&2
      exit 2
      ;;
  esac
  [[ $package_source == conda ]] || return 0
  make_conda_environment
  enter_conda_environment
}

# Debian packages that the next step needs.
install() {
  [[ $package_source != apt ]] || apt_install "$@" || {
    echo "./dev: could not install $(apt_missing "$@" | xargs). That needs root, or TRIBENCH_PACKAGES=conda." >&2
    exit 2
  }
}

# install_or_do_without CONSEQUENCE PACKAGES...: those that apt has, and may install.
install_or_do_without() {
  [[ $package_source == apt ]] || return 0
  local consequence=$1 package missing
  shift
  missing=$(apt_missing "$@")
  [[ $missing ]] || return 0
  # A new container has no lists of packages yet.
  if [[ -z $(apt-get indextargets) ]] && may_use_root; then apt_update; fi
  set --
  for package in $missing; do
    [[ -z $(apt_candidate "$package") ]] || set -- "$@" "$package"
  done
  (($# == 0)) || apt_install "$@" || true
  # shellcheck disable=SC2086
  missing=$(apt_missing $missing | xargs)
  [[ -z $missing ]] || echo "Could not install $missing, so $consequence." >&2
}

# The linters of the page and Khronos's validator of glTF, from npm into build/page-tools.
install_node_tools() {
  local tools=build/page-tools
  has npm || { [[ $package_source != none && $package_source != conda ]] && has apt-get && apt_install npm; } || return
  cmp -s .ci/page/package-lock.json "$tools/installed.json" && return
  mkdir -p "$tools"
  cp .ci/page/package.json .ci/page/package-lock.json "$tools"
  npm ci --prefix "$tools" --ignore-scripts --no-audit --no-fund --loglevel=error >&2 &&
    cp .ci/page/package-lock.json "$tools/installed.json"
}
