name: Test and build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os:
          # A Linux bundle needs the C library of its builder. GitHub retires this runner in April 2027.
          - ubuntu-22.04
          - windows-latest
          - macos-15
          # GitHub's last Intel runner, until August 2027. numba has no wheel for it, and is left out.
          - macos-15-intel
    runs-on: ${{ matrix.os }}
    timeout-minutes: 120
    defaults:
      run:
        shell: bash
    env:
      QTLDESK_INSTALL_PACKAGES: "yes"
      SIGN_WINDOWS: ${{ startsWith(github.ref, 'refs/tags/') && secrets.WINDOWS_SIGN_COMMAND != '' }}
      SIGN_MACOS: ${{ startsWith(github.ref, 'refs/tags/') && secrets.MACOS_P12_BASE64 != '' }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress
      - if: runner.os == 'Linux'
        run: python packaging/dev.py lint
      - run: python packaging/dev.py test
      - name: Prepare to sign for Windows
        if: runner.os == 'Windows' && env.SIGN_WINDOWS == 'true'
        env:
          SETUP: ${{ secrets.WINDOWS_SIGN_SETUP }}
        run: eval "$SETUP"
      - name: Prepare to sign for macOS
        if: runner.os == 'macOS' && env.SIGN_MACOS == 'true'
        env:
          P12: ${{ secrets.MACOS_P12_BASE64 }}
          PASSWORD: ${{ secrets.MACOS_P12_PASSWORD }}
          IDENTITY: ${{ secrets.MACOS_IDENTITY }}
        run: |
          echo "$P12" | base64 --decode > "$RUNNER_TEMP/certificate.p12"
          security create-keychain -p "$PASSWORD" build.keychain
          security default-keychain -s build.keychain
          security unlock-keychain -p "$PASSWORD" build.keychain
          security set-keychain-settings -t 7200 build.keychain
          security import "$RUNNER_TEMP/certificate.p12" -k build.keychain -P "$PASSWORD" -T /usr/bin/codesign
          security set-key-partition-list -S apple-tool:,apple: -s -k "$PASSWORD" build.keychain
          echo "MACOS_IDENTITY=$IDENTITY" >> "$GITHUB_ENV"
      - name: Freeze, run the frozen self-test, and pack
        env:
          WINDOWS_SIGN_COMMAND: ${{ env.SIGN_WINDOWS == 'true' && secrets.WINDOWS_SIGN_COMMAND || '' }}
          APPLE_ID: ${{ secrets.APPLE_ID }}
          APPLE_TEAM: ${{ secrets.APPLE_TEAM }}
          APPLE_PASSWORD: ${{ secrets.APPLE_PASSWORD }}
        run: python packaging/dev.py bundle
      - name: Install, use, upgrade and uninstall
        if: runner.os == 'Windows'
        run: python packaging/dev.py windows trial
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.os }}
          path: dist/QTL-Desk-*
          if-no-files-found: error

  release:
    if: startsWith(github.ref, 'refs/tags/')
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: files
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh release create "$GITHUB_REF_NAME" files/* --draft --title "QTL Desk $GITHUB_REF_NAME" --generate-notes
