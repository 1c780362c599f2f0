name: release
on:
  push:
    tags: ["v*"]
permissions:
  contents: read
jobs:
  build:
    strategy:
      matrix:
        # The wheel needs at least the glibc of the system that builds it.
        runner: [ubuntu-22.04, ubuntu-22.04-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: scripts/release.sh
      - uses: actions/upload-artifact@v4
        with:
          name: minham-${{ matrix.runner }}
          path: |
            dist/minham-*
            dist/SHA256SUMS
