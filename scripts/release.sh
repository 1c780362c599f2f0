#!/usr/bin/env bash
# Builds dist/minham, static on Linux, and an archive of it with man pages, completions and recipes.
set -euo pipefail
cd "$(dirname "$0")/.."

target=$(rustc --print host-tuple)
# Only the last link needs the flag, so the dependencies of a release build are reused.
case $target in
  *-linux-*) linking=(-C target-feature=+crt-static) ;;
  *) linking=() ;;
esac
cargo rustc --release --locked -p minham --bin minham -- -C strip=symbols ${linking[@]+"${linking[@]}"}
mkdir -p dist
install -m 755 "${CARGO_TARGET_DIR:-target}/release/minham" dist/minham

name=minham-$(dist/minham --version | cut -d' ' -f2)-$target
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
share=$stage/$name/share
mkdir -p "$stage/$name/bin" "$share"/{bash-completion/completions,zsh/site-functions,fish/vendor_completions.d,doc/minham/deploy}

cp dist/minham "$stage/$name/bin/"
dist/minham man "$share/man/man1"
dist/minham completions bash >"$share/bash-completion/completions/minham"
dist/minham completions zsh >"$share/zsh/site-functions/_minham"
dist/minham completions fish >"$share/fish/vendor_completions.d/minham.fish"
cp -R README.md LICENSE-* docs "$share/doc/minham/"
# The container recipes need the source, and their directories may hold a token.
cp -R deploy/{README.md,slurm,systemd} "$share/doc/minham/deploy/"

chmod -R u=rwX,go=rX "$stage/$name"
tar --create --gzip --owner=0 --group=0 --file "dist/$name.tar.gz" --directory "$stage" "$name"
echo "dist/$name.tar.gz"
