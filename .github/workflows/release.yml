# Builds every prebuilt binary on its own platform, tests the package there, and publishes it for a version tag.
name: release
on:
  push:
    tags: ['v*']
  workflow_dispatch:
permissions:
  contents: read

jobs:
  linux:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
        libc: [glibc, musl]
        include:
          # glibc 2.28 is also the floor of Node 20.
          - libc: glibc
            image: almalinux:8
            setup: >-
              dnf -y module enable nodejs:20 && dnf -y install nodejs npm gcc-toolset-13-gcc-c++ cmake make &&
              . /opt/rh/gcc-toolset-13/enable
          - libc: musl
            image: node:20-alpine
            setup: apk add g++ cmake make
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: >-
          docker run --rm --volume "$PWD:/sympatry" --workdir /sympatry ${{ matrix.image }}
          sh -c '${{ matrix.setup }} && npm run prebuilds && npx tsc && npx mocha test/install/tarball.install.ts'
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.runner }}-${{ matrix.libc }}
          path: prebuilds
          if-no-files-found: error

  desktop:
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.runner }}
    env:
      MACOSX_DEPLOYMENT_TARGET: '13.3'
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - if: runner.os == 'Windows'
        id: msys2
        uses: msys2/setup-msys2@v2
        with:
          msystem: UCRT64
          install: mingw-w64-ucrt-x86_64-gcc
      - if: runner.os == 'Windows'
        run: Add-Content $env:GITHUB_PATH '${{ steps.msys2.outputs.msys2-location }}\ucrt64\bin'
      - run: npm run prebuilds
      - run: npx tsc
      - run: npx mocha test/install/tarball.install.ts
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.runner }}
          path: prebuilds
          if-no-files-found: error

  publish:
    needs: [linux, desktop]
    runs-on: ubuntu-24.04
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - uses: actions/download-artifact@v4
        with:
          path: prebuilds
          merge-multiple: true
      - run: npm ci
      - run: npx mocha test/install/tarball.install.ts
      # npm must list this workflow as a trusted publisher of the package.
      - if: startsWith(github.ref, 'refs/tags/v')
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')" && npm publish
