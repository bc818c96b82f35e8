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
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      QTLDESK_INSTALL_PACKAGES: "yes"
      SIGN_WINDOWS: ${{ startsWith(github.ref, 'refs/tags/') && secrets.WINDOWS_PFX_BASE64 != '' }}
      SIGN_MACOS: ${{ startsWith(github.ref, 'refs/tags/') && secrets.MACOS_P12_BASE64 != '' }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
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
          PFX: ${{ secrets.WINDOWS_PFX_BASE64 }}
        run: |
          echo "$PFX" | base64 --decode > "$RUNNER_TEMP/certificate.pfx"
          echo "WINDOWS_CERTIFICATE=$RUNNER_TEMP/certificate.pfx" >> "$GITHUB_ENV"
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
          security set-keychain-settings -t 3600 build.keychain
          security import "$RUNNER_TEMP/certificate.p12" -k build.keychain -P "$PASSWORD" -T /usr/bin/codesign
          security set-key-partition-list -S apple-tool:,apple: -s -k "$PASSWORD" build.keychain
          echo "MACOS_IDENTITY=$IDENTITY" >> "$GITHUB_ENV"
      - name: Freeze, run the frozen self-test, and pack
        env:
          WINDOWS_PASSWORD: ${{ secrets.WINDOWS_PASSWORD }}
          WINDOWS_TIMESTAMP: ${{ vars.WINDOWS_TIMESTAMP }}
          APPLE_ID: ${{ secrets.APPLE_ID }}
          APPLE_TEAM: ${{ secrets.APPLE_TEAM }}
          APPLE_PASSWORD: ${{ secrets.APPLE_PASSWORD }}
        run: python packaging/dev.py bundle
      - uses: actions/upload-artifact@v4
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
      - uses: actions/download-artifact@v4
        with:
          path: files
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh release create "$GITHUB_REF_NAME" files/* --draft --title "QTL Desk $GITHUB_REF_NAME" --generate-notes
