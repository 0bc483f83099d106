#!/usr/bin/env bash
# Packs a build's program with every library that it links to, except the C and C++ runtimes, and with their licences.
# usage: tools/archive.sh BUILD FOLDER      Prints the archive's path. Its checksum lies beside it, as NAME.sha256.
set -euo pipefail
build=$1 folder=$2

fail() {
  echo "$0: $*" >&2
  exit 2
}

# Prints the Debian package that holds a library.
package_of() {
  dpkg-query -S "*$(realpath "$1" | sed 's|^/usr||')" 2>/dev/null | sed -n '1s/:.*//p' | grep . ||
    fail "$1 is in no Debian package, so its licence is not known; build the archive with apt's libraries"
}

version=$("$build/tribench" --version)
name=tribench-${version##* }-linux-$(uname -m)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
top=$scratch/$name
cmake --install "$build" --component runtime --strip --prefix "$top" >/dev/null
libraries=$top/lib/tribench licences=$top/share/doc/tribench/licences
mkdir -p "$libraries" "$licences" "$folder"

# These are only headers, so no linker shows them.
packages=(libcli11-dev nlohmann-json3-dev libfast-float-dev)
ldd "$build/tribench" >"$scratch/linked"
while read -r library arrow path _; do
  [[ $arrow == "=>" && ! $library =~ ^lib(c|m|dl|rt|pthread|resolv|stdc\+\+|gcc_s)\.so ]] || continue
  [[ -e $path ]] || fail "$library was not found"
  packages+=("$(package_of "$path")")
  install -m 644 "$path" "$libraries/$library"
done <"$scratch/linked"
mv "$top/bin/tribench" "$libraries"
install -s "$build/tribench_launcher" "$top/bin/tribench"
# shellcheck disable=SC2016
for file in "$libraries"/*; do patchelf --set-rpath '$ORIGIN' "$file"; done

for package in "${packages[@]}"; do cp "/usr/share/doc/$package/copyright" "$licences/$package.txt"; done
cp -rL /usr/share/common-licenses "$licences"
{
  echo "tribench includes these packages of $(sed -n 's/^PRETTY_NAME=//p' /etc/os-release). Only their search paths are changed."
  echo "Each one's licence is in NAME.txt, and \`apt-get source SOURCE=VERSION\` gives its source."
  echo "You may replace any library in lib/tribench with a build of your own."
  echo
  # shellcheck disable=SC2016
  dpkg-query -W -f '${Package} ${source:Package}=${source:Version}\n' "${packages[@]}" | sort -u
} >"$licences/README.txt"

tar -C "$scratch" --sort=name --owner=0 --group=0 --numeric-owner --mode=a+rX -czf "$folder/$name.tar.gz.part" "$name"
mv "$folder/$name.tar.gz.part" "$folder/$name.tar.gz"
(cd "$folder" && sha256sum "$name.tar.gz" >"$name.tar.gz.sha256")
echo "$folder/$name.tar.gz"
