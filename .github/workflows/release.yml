# Wheels and plain binaries for Linux and macOS, and the source that the LGPL asks to go with them.
# A tag such as v0.2.0 puts them in a draft release. A run that is started from the Actions page only keeps them.
name: release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

env:
  RUST: "1.95.0"

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # Each builds for itself, since GMP's build runs its own tests. An old glibc serves every later one.
        include:
          - { runner: ubuntu-24.04, container: quay.io/pypa/manylinux_2_28_x86_64 }
          - { runner: ubuntu-24.04-arm, container: quay.io/pypa/manylinux_2_28_aarch64 }
          - { runner: macos-15, container: "" }
          - { runner: macos-15-intel, container: "" }
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    env:
      MACOSX_DEPLOYMENT_TARGET: "11.0"
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - name: Install Python, m4 and rustup in the container
        if: runner.os == 'Linux'
        run: |
          dnf install -y -q m4 make diffutils
          curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y --default-toolchain none
          printf '%s\n' "$HOME/.cargo/bin" /opt/python/cp312-cp312/bin >> "$GITHUB_PATH"
      - uses: actions/setup-python@v6
        if: runner.os == 'macOS'
        with:
          python-version: "3.12"
      - name: Install Rust and maturin
        run: |
          rustup toolchain install "$RUST" --profile minimal
          rustup default "$RUST"
          python3 -m pip install --quiet 'maturin>=1.9.4,<2'
      - name: Build the wheel and the binary
        run: |
          if [ "$RUNNER_OS" = Linux ]; then scripts/release --compatibility manylinux_2_28; else scripts/release; fi
      - name: Test the wheel
        run: scripts/test-wheel dist/*.whl
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.runner }}
          path: dist/*
          if-no-files-found: error

  source:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - name: Pack the source with that of every crate, GMP and MPFR among them
        run: |
          rustup toolchain install "$RUST" --profile minimal
          rustup default "$RUST"
          version=$(cargo pkgid | sed 's/.*[#@]//')
          if [ "$GITHUB_REF_TYPE" = tag ] && [ "$GITHUB_REF_NAME" != "v$version" ]; then
            echo "The tag is $GITHUB_REF_NAME, and Cargo.toml says $version." >&2
            exit 1
          fi
          name=bellcert-$version-source
          mkdir -p dist "$RUNNER_TEMP/$name/.cargo"
          git archive HEAD | tar -x -C "$RUNNER_TEMP/$name"
          (cd "$RUNNER_TEMP/$name" && cargo vendor --locked > config.toml && mv config.toml .cargo)
          tar -czf "dist/$name.tar.gz" -C "$RUNNER_TEMP" "$name"
      - uses: actions/upload-artifact@v6
        with:
          name: source
          path: dist/*
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: [build, source]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - name: Make a draft release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          cd dist
          sha256sum -- * > ../SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes ./* ../SHA256SUMS
