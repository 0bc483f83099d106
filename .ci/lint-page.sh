#!/usr/bin/env bash
# Checks the types of the scripts in report.html, and runs ESLint on them. The tools are installed under build/.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/packages.sh

if ! install_node_tools; then
  echo "$0: needs Node.js 18.18 or later, and npm (Debian: npm; conda-forge: nodejs)" >&2
  exit 1
fi
tools=build/page-tools
# The configuration imports ESLint's own rules, so it must lie beside them.
cp .ci/page/eslint.config.js "$tools"

"$tools/node_modules/.bin/tsc" --project .ci/page
"$tools/node_modules/.bin/eslint" --config "$tools/eslint.config.js" --max-warnings 0 reports/page bench/tests/*.cjs
