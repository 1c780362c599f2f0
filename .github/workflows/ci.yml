name: ci
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    # The checks install Debian's packages, as root.
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
        with:
          # The earlier releases are built from history.
          fetch-depth: 0
      - run: git config --global --add safe.directory "$PWD"
      - run: .ci/run
