# Builds every prebuilt binary on its own platform, tests the package there, and publishes it for a version tag.
# It passes actionlint, but has never been run.
#
# npm trusts a workflow only for a package that exists, so a maintainer publishes the first version by hand:
# 1. Put a real address in r/DESCRIPTION. R insists on one, so it holds a reserved one that reaches nobody.
# 2. Start this workflow from the repository's Actions page, where it publishes nothing.
# 3. Unzip its artifact `package`, and run `npm login` and `npm publish ./sympatry-VERSION.tgz`.
# 4. With npm 11.15 and two-factor authentication, run
#    `npm trust github sympatry --file release.yml --repo OWNER/NAME --allow-publish`.
# 5. Add `repository` to package.json, and begin docs/installing.md with `npm install sympatry`.
#
# For each later version, raise it in package.json and r/DESCRIPTION, and push a matching tag, such as v0.2.1.
name: release
on:
  push:
    tags: ['v*']
  workflow_dispatch:
permissions:
  contents: read

jobs:
  glibc:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: mamba-org/setup-micromamba@v2
      # As in `scripts/check-platforms floor`, but with the GCC that the tests and benchmarks use.
      - name: Build against glibc 2.28
        run: |
          source scripts/lib/conda-forge.sh
          CXX=$(floor_compiler 12)
          CXX=$CXX npm run prebuilds
          npx tsc
      - name: Test the package on glibc 2.28
        run: >-
          docker run --rm --volume "$PWD:/sympatry" --workdir /sympatry almalinux:8
          sh -c 'dnf -y module enable nodejs:20 && dnf -y install nodejs npm &&
          npx mocha test/install/tarball.install.ts'
      - uses: actions/upload-artifact@v4
        with:
          name: prebuilds-${{ matrix.runner }}-glibc
          path: prebuilds
          if-no-files-found: error

  musl:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: >-
          docker run --rm --volume "$PWD:/sympatry" --workdir /sympatry node:20-alpine
          sh -c 'apk add g++ cmake make && npm run prebuilds && npx tsc &&
          npx mocha test/install/tarball.install.ts'
      - uses: actions/upload-artifact@v4
        with:
          name: prebuilds-${{ matrix.runner }}-musl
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
          name: prebuilds-${{ matrix.runner }}
          path: prebuilds
          if-no-files-found: error

  pack:
    needs: [glibc, musl, desktop]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - uses: actions/download-artifact@v4
        with:
          pattern: prebuilds-*
          path: prebuilds
          merge-multiple: true
      # npm accepts a package from a workflow only if it names the repository that the workflow runs in.
      - run: npm pkg set repository.type=git "repository.url=git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
      - run: npm ci --ignore-scripts
      - run: npx tsc
      - run: npx mocha test/install/tarball.install.ts
      - if: github.ref_type == 'tag'
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - run: npm pack
      - uses: actions/upload-artifact@v4
        with:
          name: package
          path: sympatry-*.tgz
          if-no-files-found: error

  # npm must list this workflow as a trusted publisher, which it can do only for a package that exists.
  publish:
    needs: pack
    if: github.event_name == 'push'
    runs-on: ubuntu-24.04
    permissions:
      id-token: write
    steps:
      # Its npm is recent enough for trusted publishing, which needs 11.5.1.
      - uses: actions/setup-node@v4
        with:
          node-version: 24
          check-latest: true
      - uses: actions/download-artifact@v4
        with:
          name: package
      - run: npm publish ./sympatry-*.tgz
