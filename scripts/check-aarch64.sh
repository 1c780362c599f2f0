#!/usr/bin/env bash
# Runs cargo for aarch64 on an x86-64 Debian 12 machine, with emulation for what it builds.
# It needs root and no rustup target: Debian's rustc-web is unpacked under target/aarch64.
#
# Usage: scripts/check-aarch64.sh [CARGO_ARGUMENT...]
# With no argument it compares the NEON kernels with scalar code and big integers, and checks a level.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=deploy/checks/common.sh
. deploy/checks/common.sh

export CARGO_TARGET_DIR=$PWD/target/aarch64
sysroot=$CARGO_TARGET_DIR/toolchain/usr

# With package lists of its own, so that the machine gains no foreign architecture.
unpack_toolchain() (
  cd "$work"
  mkdir -p lists/partial cache "$CARGO_TARGET_DIR/toolchain"
  apt=(-qq -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache" -o APT::Sandbox::User=root
    -o APT::Architectures::=amd64 -o APT::Architectures::=arm64)
  apt-get "${apt[@]}" update
  dependency() { apt-cache "${apt[@]}" depends "$1" | awk -v name="$2" '$2 ~ name { print $2; exit }'; }
  runtime=$(dependency libstd-rust-web-dev ^libstd-rust-web-)
  apt-get "${apt[@]}" download rustc-web libstd-rust-web-dev{,:arm64} "$runtime" "$(dependency "$runtime" ^libllvm)"
  for package in *.deb; do dpkg-deb --extract "$package" "$CARGO_TARGET_DIR/toolchain"; done
)

need aarch64-linux-gnu-gcc gcc-aarch64-linux-gnu libc6-dev-arm64-cross
need qemu-aarch64 qemu-user
[ -x "$sysroot/bin/rustc" ] || unpack_toolchain

export RUSTC=$sysroot/bin/rustc LD_LIBRARY_PATH=$sysroot/lib:$sysroot/lib/x86_64-linux-gnu
export CARGO_BUILD_TARGET=aarch64-unknown-linux-gnu
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"

if (($#)); then
  cargo "$@"
else
  cargo test --quiet --locked -p minham-solver --lib -- arith::lanes scalar_code
  step "on aarch64 the NEON kernels agree with scalar code and with big integers"
  total=$(awk '$1 == 20 { for (i = 2; i <= NF; i++) { split($i, pair, ":"); sum += pair[1] * pair[2] } print sum }' \
    solver/tests/data/levels.txt)
  output=$(cargo run --quiet --locked -p minham-solver --example weights)
  [[ $output == *"level 20 weigh $total" ]] || fail "level 20 should weigh $total: $output"
  step "on aarch64 the solver gives the reference for level 20"
fi
