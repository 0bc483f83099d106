#!/usr/bin/env bash
# Checks the types of the scripts in report.html, and runs ESLint on them. The tools are installed under build/.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/packages.sh

if ! has npm && ! { has apt-get && apt_install npm; }; then
  echo "$0: needs Node.js 18.18 or later, and npm (Debian: npm; conda-forge: nodejs)" >&2
  exit 1
fi

tools=build/page-tools
mkdir -p "$tools"
if ! cmp -s .ci/page/package-lock.json "$tools/installed.json"; then
  cp .ci/page/package.json .ci/page/package-lock.json "$tools"
  npm ci --prefix "$tools" --ignore-scripts --no-audit --no-fund --loglevel=error >&2
  cp .ci/page/package-lock.json "$tools/installed.json"
fi
# The configuration imports ESLint's own rules, so it must lie beside them.
cp .ci/page/eslint.config.js "$tools"

"$tools/node_modules/.bin/tsc" --project .ci/page
"$tools/node_modules/.bin/eslint" --config "$tools/eslint.config.js" --max-warnings 0 reports/page
