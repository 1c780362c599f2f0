#!/usr/bin/env bash
# Installs the committed source in each supported way, and runs the main job outside the checkout.
#
# Usage: scripts/check-install.sh [git] [path] [archive] [package] [python]   (default: all)
# "archive" and "python" check the files of scripts/release.sh. Every build starts from the tests'
# dependencies and leaves our crates unoptimised. With RELEASE_PROFILE=release those files are the real ones.
set -euo pipefail
# shellcheck source=deploy/checks/common.sh
. "$(dirname "$0")/../deploy/checks/common.sh"

built=$(realpath -m "${CARGO_TARGET_DIR:-$root/target}")/debug
export CARGO_TARGET_DIR=$work/target CARGO_INCREMENTAL=0 RELEASE_PROFILE=${RELEASE_PROFILE:-dev}
unset "${!MINHAM_@}"
cd "$work"
git clone --quiet --config advice.detachedHead=false "$root" source
mkdir -p .cargo target/debug
if [ -d "$built" ]; then cp -a "$built/"{.fingerprint,build,deps} target/debug; fi
printf 'profile.dev.package.minham-%s.opt-level = 0\n' analysis check checkpoint shared solver >.cargo/config.toml

# Cargo would take one copy of our crates for another.
forget_our_crates() { rm -rf target/debug/.fingerprint/minham-*; }

main_job() {
  "$1" run --up-to 2^18 --db "$way.db" >/dev/null 2>&1 || fail "$1 cannot run the main job"
  "$1" report --db "$way.db" --format csv | expect_reference 18
}

cargo_install() {
  forget_our_crates
  cargo install --quiet --debug --locked --root "$work/$way" "$@" --config .cargo/config.toml
  main_job "$work/$way/bin/minham"
}

# Installs the packaged program with the other packaged crates, as a registry would serve them.
package() {
  local crate name patches=()
  cargo package --quiet --locked --workspace --no-verify --manifest-path source/Cargo.toml
  for crate in target/package/*.crate; do
    name=$(basename "${crate%-*}")
    mkdir -p "crates/$name"
    tar -xf "$crate" -C "crates/$name" --strip-components=1
    [ "$name" = minham ] || patches+=(--config "patch.crates-io.$name.path = '$work/crates/$name'")
  done
  # A packaged crate has lost the workspace's profiles, with which the dependencies were built.
  sed -n '/^\[profile/,$p' source/Cargo.toml >profiles.toml
  cargo update --quiet --workspace --manifest-path crates/minham/Cargo.toml "${patches[@]}"
  cargo_install --path crates/minham --config profiles.toml "${patches[@]}"
}

# release PART: copies that part of a release to PART/, and checks its checksums.
release() {
  local files
  files=$(CARGO_TERM_QUIET=true source/scripts/release.sh "$1")
  mkdir "$1"
  (cd source && xargs cp -t "$work/$1" <<<"$files")
  (cd "$1" && sha256sum --check --quiet --ignore-missing SHA256SUMS) || fail "a checksum is wrong"
}

archive() {
  # These are the crates that the way "path" builds.
  [ "$previous" = path ] || forget_our_crates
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
  forget_our_crates
  release python
  python3 -m venv venv
  PATH=$work/venv/bin venv/bin/pip install --quiet python/minham-*-abi3-manylinux*.whl
  PATH=$work/venv/bin module_works "the wheel"
  forget_our_crates
  # Pip builds below TMPDIR, where Cargo then finds its configuration.
  TMPDIR=$work MATURIN_PEP517_ARGS='--profile dev' venv/bin/pip install --quiet --no-cache-dir python/minham-*[0-9].tar.gz
  module_works "the source distribution"
}

(($#)) || set -- git path archive package python
previous=
for way; do
  echo "$way"
  case $way in
    git) cargo_install --git "file://$work/source" minham ;;
    path) cargo_install --path source/cli ;;
    package | archive | python) "$way" ;;
    *) fail "the ways are git, path, package, archive and python" ;;
  esac
  previous=$way
done
