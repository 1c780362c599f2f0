#!/usr/bin/env bash
# Builds a release in dist/: an archive of the program, static on Linux, with man pages, completions
# and recipes; a wheel and a source distribution of the Python module; and their checksums.
#
# Usage: scripts/release.sh [archive] [python]   (default: both)
#   RELEASE_PROFILE  Cargo's profile (default: release); dev is quick, and only for trying this script
# It prints the files that it has made. The program alone stays as dist/minham.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly maturin='maturin>=1.9.4,<2' profile=${RELEASE_PROFILE:-release}
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p dist "$stage/made"

archive() {
  local target linking=() name share
  target=$(rustc --print host-tuple)
  # Only the last link needs the flag, so the dependencies of a release build are reused.
  if [[ $target == *-linux-* ]]; then linking=(-C target-feature=+crt-static); fi
  cargo rustc --profile "$profile" --locked -p minham --bin minham -- -C strip=symbols ${linking[@]+"${linking[@]}"}
  install -m 755 "${CARGO_TARGET_DIR:-target}/${profile/#dev/debug}/minham" dist/minham

  name=minham-$(dist/minham --version | cut -d' ' -f2)-$target
  share=$stage/$name/share
  mkdir -p "$stage/$name/bin" "$share"/{bash-completion/completions,zsh/site-functions,fish/vendor_completions.d,doc/minham/deploy}
  cp dist/minham "$stage/$name/bin/"
  dist/minham man "$share/man/man1"
  dist/minham completions bash >"$share/bash-completion/completions/minham"
  dist/minham completions zsh >"$share/zsh/site-functions/_minham"
  dist/minham completions fish >"$share/fish/vendor_completions.d/minham.fish"
  cp -R README.md CHANGELOG.md CITATION.cff LICENSE-* docs "$share/doc/minham/"
  # The container recipes need the source, and their directories may hold a token.
  cp -R deploy/{README.md,slurm,systemd} "$share/doc/minham/deploy/"

  chmod -R u=rwX,go=rX "$stage/$name"
  tar --create --gzip --owner=0 --group=0 --file "$stage/made/$name.tar.gz" --directory "$stage" "$name"
}

# Maturin gives the wheel the oldest manylinux tag that its symbols allow, and fails if there is none.
python() {
  python3 -m venv "$stage/venv"
  "$stage/venv/bin/pip" install --quiet "$maturin"
  local options=(--manifest-path python/Cargo.toml --out "$stage/made")
  CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}") \
    "$stage/venv/bin/maturin" build --profile "$profile" --locked --compatibility pypi "${options[@]}"
  "$stage/venv/bin/maturin" sdist "${options[@]}"
}

(($#)) || set -- archive python
for part; do
  case $part in
    archive | python) "$part" >&2 ;;
    *) echo "release: there is no part '$part'; there are: archive python" >&2 && exit 2 ;;
  esac
done

for file in "$stage"/made/*; do
  cp "$file" dist/
  echo "dist/${file##*/}"
done
(cd dist && shasum --algorithm 256 minham-* >SHA256SUMS)
echo dist/SHA256SUMS
