#!/usr/bin/env bash
# Installs the committed source in each supported way, and runs the main job outside the checkout.
#
# Usage: scripts/check-install.sh [git] [path] [package] [archive] [python]   (default: all)
# The last two check the files of scripts/release.sh. The others are debug builds, and so is the build
# from the source distribution, so that the tests' dependencies are reused.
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

# release PART: copies that part of a release to PART/, and checks its checksums.
release() {
  local files
  files=$("$root/scripts/release.sh" "$1")
  mkdir "$1"
  (cd "$root" && xargs cp -t "$work/$1" <<<"$files")
  (cd "$1" && sha256sum --check --quiet --ignore-missing SHA256SUMS) || fail "a checksum is wrong"
}

archive() {
  release archive
  tar -xf archive/minham-*.tar.gz -C archive --strip-components=1
  [[ $(ldd archive/bin/minham 2>&1) != *.so* ]] || fail "the archive's program is not static"
  [ -s archive/share/man/man1/minham-run.1 ] || fail "the archive lacks man pages"
  bash -n archive/share/bash-completion/completions/minham
  printf '#!/bin/sh\nPATH= exec %s "$@"\n' "$work/archive/bin/minham" >without-rust
  chmod +x without-rust
  main_job ./without-rust
}

module_works() {
  venv/bin/python -c 'import minham; assert minham.weight(2023) == 3 and minham.weights(1, 1001).sum() == 2884' ||
    fail "the module of $1 does not work"
  step "$1 installs and works"
  venv/bin/pip uninstall --quiet --yes minham
}

python() {
  release python
  python3 -m venv venv
  PATH=$work/venv/bin venv/bin/pip install --quiet python/minham-*-abi3-manylinux*.whl
  PATH=$work/venv/bin module_works "the wheel"
  if [ -d "$built" ] && [ ! -d target ]; then mkdir target && cp -a "$built" target/; fi
  rm -rf target/debug/.fingerprint/minham-*
  CARGO_TARGET_DIR=$work/target MATURIN_PEP517_ARGS='--profile dev' \
    venv/bin/pip install --quiet --no-cache-dir python/minham-*[0-9].tar.gz
  module_works "the source distribution"
}

(($#)) || set -- git path package archive python
for way; do
  echo "$way"
  case $way in
    git) cargo_install --git "file://$root" --rev "$(git -C "$root" rev-parse HEAD)" minham ;;
    path) cargo_install --path "$root/cli" ;;
    package | archive | python) "$way" ;;
    *) fail "the ways are git, path, package, archive and python" ;;
  esac
done
