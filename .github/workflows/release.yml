# A tag such as v0.1.0 builds the program for three systems, tries each, and drafts a release.
name: Release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Ubuntu on offer, so that the program asks for an old C library.
          - { runner: ubuntu-24.04, name: linux-x86_64 }
          - { runner: macos-latest, name: macos-arm64 }
          - { runner: windows-latest, name: windows-x86_64 }
    runs-on: ${{ matrix.runner }}
    env:
      NAME: dripstone-${{ matrix.name }}
      # Links that the program copies lead here: the project's Pages, unless the repository has a variable of this name.
      DRIPSTONE_SITE: ${{ vars.DRIPSTONE_SITE || format('https://{0}.github.io/{1}/', github.repository_owner, github.event.repository.name) }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile minimal --no-self-update && rustup default stable
      - name: Build
        run: |
          mkdir dist "$NAME"
          if [ "$RUNNER_OS" = Windows ]; then
            packaging/windows.sh "$NAME"
          else
            cargo build --release --locked
            cp -r target/release/dripstone README.md LICENSE-* docs scenes "$NAME"
          fi
          if [ "$RUNNER_OS" = macOS ]; then
            packaging/macos.sh "$NAME" "$NAME/dripstone"
            ln -sf Dripstone.app/Contents/MacOS/dripstone "$NAME/dripstone"
          fi
      - name: Try it outside the checkout
        run: |
          program=$PWD/$NAME/dripstone
          if [ "$GITHUB_REF_TYPE" = tag ]; then test "$("$program" --version)" = "dripstone ${GITHUB_REF_NAME#v}"; fi
          cd "$RUNNER_TEMP"
          "$program" run live-clogging --out trial --steps 3
          "$program" run live-clogging --out trial --steps 5 --resume
          "$program" render live-clogging --out trial.png --steps 1
      - name: Pack
        run: |
          if [ "$RUNNER_OS" = Windows ]; then 7z a "dist/$NAME.zip" "$NAME"; else tar czf "dist/$NAME.tar.gz" "$NAME"; fi
      - if: runner.os == 'Linux'
        run: cp "$(packaging/debian.sh target/release/dripstone)" dist
      - uses: actions/upload-artifact@v4
        with: { name: "${{ matrix.name }}", path: dist }

  draft:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions: { contents: write }
    steps:
      - uses: actions/download-artifact@v4
        with: { merge-multiple: true }
      - run: sha256sum dripstone* >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes dripstone* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
