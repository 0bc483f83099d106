# Runs .ci/run on Debian 12. The real meshes and reference figures are not in the repository. If the repository variable
# TRIBENCH_DATA_URL gives the address of a .tar.gz of them, everything runs. Otherwise the tests that need them are
# skipped, with the check of an earlier release's files, and the job's summary lists what was left out.
name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true
jobs:
  run:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 60
    env:
      DATA_URL: ${{ vars.TRIBENCH_DATA_URL }}
    steps:
      - name: Install git, so that the checkout is a repository
        run: |
          apt-get update -qq
          apt-get install -y -qq --no-install-recommends ca-certificates curl git
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/checkout@v6
      - name: Install micromamba, with which ./dev gets actionlint
        uses: mamba-org/setup-micromamba@v3
        with: { init-shell: none, micromamba-binary-path: /usr/local/bin/micromamba }
      - name: Run everything
        if: env.DATA_URL != ''
        run: |
          mkdir "$RUNNER_TEMP/data"
          curl -fsSL "$DATA_URL" -o "$RUNNER_TEMP/data.tar.gz"
          tar -xzf "$RUNNER_TEMP/data.tar.gz" -C "$RUNNER_TEMP/data"
          TRIBENCH_DATA="$RUNNER_TEMP/data" .ci/run
      - name: Run all that needs no outside data
        if: env.DATA_URL == ''
        run: .ci/run --without-data
