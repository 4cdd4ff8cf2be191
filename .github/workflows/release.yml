# On a tag such as v0.1.0: builds the binary, the wheel and the npm package for each platform,
# tries each binary, and attaches them all to a draft release. Nothing is sent to a package index.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        include:
          - { platform: linux-x64, runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { platform: linux-arm64, runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { platform: darwin-x64, runner: macos-15-intel, target: x86_64-apple-darwin }
          - { platform: darwin-arm64, runner: macos-15, target: aarch64-apple-darwin }
          - { platform: win32-x64, runner: windows-2025, target: x86_64-pc-windows-msvc, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2_28"
          args: --release --locked --out wheels
      - name: Try the binary and pack it
        env:
          PLATFORM: ${{ matrix.platform }}
          FOLDER: target/${{ matrix.target }}/release
          PROGRAM: oldhabits${{ matrix.suffix }}
        run: |
          test "$("$FOLDER/$PROGRAM" --version)" = "oldhabits ${GITHUB_REF_NAME#v}"
          "$FOLDER/$PROGRAM" fixtures/legacy-shop
          python packaging/pack_npm.py dist "$PLATFORM=$FOLDER/$PROGRAM"
          tar czf "dist/oldhabits-$GITHUB_REF_NAME-$PLATFORM.tar.gz" LICENSE -C "$FOLDER" "$PROGRAM"
          cp wheels/*.whl dist/
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: dist

  release:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          path: artifacts
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          # Every platform packed the same launcher, so the copies overwrite each other.
          mkdir dist && for file in artifacts/*/*; do cp "$file" dist/; done
          (cd dist && sha256sum -- * > SHA256SUMS)
          gh release create "$GITHUB_REF_NAME" --draft --generate-notes dist/*
