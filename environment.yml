# All that tribench needs on Linux, from conda-forge and without root. ./dev makes it in build/conda if apt cannot be used.
name: tribench
channels:
  - conda-forge
  - nodefaults
dependencies:
  - binutils
  - c-compiler
  - cxx-compiler
  - cmake >=3.25
  - ninja
  - cli11
  - embree
  - fast_float
  - fmt
  - libhwy
  - libpng
  - libwebp
  - meshoptimizer
  - nlohmann_json
  - openssl
  - tomlplusplus
  - zlib
  # tribench builds without any of these.
  - assimp
  - draco
  - libcurl
  - metis
  - gnuplot
  # And without these, which are OpenGL and a software device. macOS has none of them.
  - libegl-devel
  - libgl-devel
  - libopengl-devel
  - mesalib
  # The tests and the benchmarks.
  - benchmark
  - gmock
  - gtest
  - make
  - python
  - rapidcheck
