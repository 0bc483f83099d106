# A tag such as v0.3.0 builds the archive on Debian 12, tries it on two other systems, and attaches it to a release.
name: Release
on:
  push:
    tags: ["v*"]
permissions:
  contents: read
jobs:
  build:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 60
    steps:
      - name: Install git, so that the checkout is a repository
        run: |
          apt-get update -qq
          apt-get install -y -qq --no-install-recommends ca-certificates git
      - uses: actions/checkout@v6
      - name: Build the archive, and check that the tag names its version
        run: |
          archive=$(./dev package)
          test "$archive" = "build/packages/tribench-${GITHUB_REF_NAME#v}-linux-x86_64.tar.gz"
      - uses: actions/upload-artifact@v6
        with:
          name: archive
          path: build/packages/*.tar.gz*
          if-no-files-found: error
  try:
    needs: build
    strategy:
      matrix:
        system: [ubuntu-24.04, ubuntu-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v7
        with: { name: archive }
      - name: Make an asset
        run: |
          mv tribench-*.tar.gz tribench.tar.gz
          printf 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n' >triangle.obj
      - uses: ./
        with:
          archive: tribench.tar.gz
          path: triangle.obj
          max: atvr=1 overdraw=1
  publish:
    needs: try
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with: { name: archive }
      - name: Attach the archive and its checksum
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum --check ./*.sha256
          gh release view "$GITHUB_REF_NAME" >/dev/null || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" ./*.tar.gz ./*.sha256
