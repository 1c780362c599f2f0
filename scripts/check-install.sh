#!/usr/bin/env bash
# Installs the committed source in each supported way, and runs the main job outside the checkout.
#
# Usage: scripts/check-install.sh [git] [path] [package] [archive]   (default: all)
# All but the archive are debug builds, so that the tests' dependencies are reused.
set -euo pipefail
# shellcheck source=deploy/checks/common.sh
. "$(dirname "$0")/../deploy/checks/common.sh"

built=${CARGO_TARGET_DIR:-$root/target}/debug
unset "${!MINHAM_@}"
cd "$work"

main_job() {
  "$1" run --up-to 2^18 --db "$way.db" >/dev/null 2>&1 || fail "$1 cannot run the main job"
  "$1" report --db "$way.db" --format csv | expect_reference 18
}

# Cargo would take the checkout's crates for those of a clone, so it gets a target without them.
afresh() {
  if [ -d "$built" ] && [ ! -d target ]; then mkdir target && cp -a "$built" target/; fi
  rm -rf target/debug/minham target/debug/.fingerprint/minham-*
  # A packaged crate has lost the workspace's profile.
  CARGO_TARGET_DIR=$work/target CARGO_PROFILE_DEV_DEBUG=false cargo "$@" --quiet --locked
}

cargo_install() {
  afresh install --debug --root "$work/$way" "$@"
  main_job "$work/$way/bin/minham"
}

# Cargo builds each packaged crate against the packaged others, and leaves the program behind.
package() {
  afresh package --workspace --manifest-path "$root/Cargo.toml"
  main_job target/debug/minham
}

archive() {
  mkdir archive
  tar -xf "$root/$("$root/scripts/release.sh")" -C archive --strip-components=1
  [[ $(ldd archive/bin/minham 2>&1) != *.so* ]] || fail "the archive's program is not static"
  [ -s archive/share/man/man1/minham-run.1 ] || fail "the archive lacks man pages"
  bash -n archive/share/bash-completion/completions/minham
  main_job archive/bin/minham
}

(($#)) || set -- git path package archive
for way; do
  echo "$way"
  case $way in
    git) cargo_install --git "file://$root" --rev "$(git -C "$root" rev-parse HEAD)" minham ;;
    path) cargo_install --path "$root/cli" ;;
    package) package ;;
    archive) archive ;;
    *) fail "the ways are git, path, package and archive" ;;
  esac
done
