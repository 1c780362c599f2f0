#!/usr/bin/env bash
# Checks that this tree keeps its promises to the last release: the two work together in either
# role, the release's checkpoints open, and the libraries' public items have only grown.
#
# Usage: scripts/check-compat.sh [programs] [libraries]   (default: both)
#   MINHAM   this tree's binary (default: a fresh debug build)
#   RELEASE  the release's binary (default: built from git history, and kept under target/)
set -euo pipefail
cd "$(dirname "$0")/.."

readonly release_commit=623358f7a72faeaeb0676b8d2834e74c4a74d15b
readonly semver_checks=cargo-semver-checks@0.51.0
readonly libraries=(solver shared proto coordinator worker)
root=$PWD
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
source=$target/compat/$release_commit
unset "${!MINHAM_@}"

work=$(mktemp -d)
clean_up() {
  local status=$? running
  mapfile -t running < <(jobs -p)
  kill -KILL "${running[@]}" 2>/dev/null || true
  wait 2>/dev/null
  if ((status == 0)); then rm -r "$work"; else echo "compat: failed; the logs are in $work" >&2; fi
}
trap clean_up EXIT

fail() { echo "compat: $*" >&2 && exit 1; }
passed() { echo "compat: $*"; }

unpack_release() {
  [ ! -d "$source" ] || return 0
  git cat-file -e "$release_commit" || fail "this clone lacks the release; run git fetch --unshallow"
  mkdir -p "$source.new"
  git archive "$release_commit" | tar -x -C "$source.new"
  mv "$source.new" "$source"
}

# await COMMAND...: repeats it until it succeeds.
await() {
  for _ in {1..1200}; do
    if "$@" >/dev/null 2>&1; then return; fi
    sleep 0.1
  done
  fail "waited in vain for: $*"
}

# refuses CAUSE COMMAND...
refuses() {
  local cause=$1
  shift
  if timeout 60 "$@" >/dev/null 2>refusal.log; then fail "this should fail: $*"; fi
  grep -qE "$cause" refusal.log || fail "$* should say '$cause': $(cat refusal.log)"
}

# serve PROGRAM NAME OPTION...: starts a coordinator on NAME.db, and sets $coordinator.
serve() {
  local program=$1 name=$2
  shift 2
  "$program" coordinator --db "$name.db" --listen 127.0.0.1:0 --address-file "$name.url" \
    --linger 1 "$@" >"$name.txt" 2>"$name.log" &
  coordinator=$!
  await test -s "$name.url"
}

# Prints the columns of a report that hold values, which both programs have, for levels 1 to K.
values() {
  "$1" report --db "$2" --format csv | awk -F, -v last="$3" '
    NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
    $column["k"] <= last { print $column["k"], $column["c_av"], $column["prime_count"], $column["digest"] }'
}

# is_right PROGRAM FILE K
is_right() {
  diff <(head -n "$3" reference) <(values "$@") || fail "$2 differs from the release's own run"
}

has_level() { (($(values "$old" "$1" "$2" | wc -l) == $2)); }

# work_together COORDINATOR WORKER NAME
work_together() {
  serve "$1" "$3" --up-to 2^22 --double-check 1
  "$2" status --coordinator-file "$3.url" >"$3.status"
  grep -q 'to 2^22' "$3.status" || fail "the status of $3 lacks the bound"
  refuses "in use|newer minham" "$2" run --db "$3.db" --up-to 2^22
  timeout 300 "$2" worker --coordinator-file "$3.url" --threads 1 2>"$3-worker.log"
  wait "$coordinator"
  is_right "$1" "$3.db" 22
}

# resumes FILE K: the new program reads levels 1 to K without changing the file, and goes on.
resumes() {
  cp "$1" before
  is_right "$new" "$1" "$2"
  "$new" verify --db "$1" --all >/dev/null
  cmp before "$1" || fail "reading changed $1"
  "$new" run --db "$1" --up-to 2^22 >/dev/null 2>"$1.log"
  is_right "$new" "$1" 22
  "$new" verify --db "$1" >/dev/null
}

# interrupt SIGNAL NAME: ends a run of the release that has finished level 16.
interrupt() {
  local run
  "$old" run --db "$2.db" --up-to 2^40 --max-chunk 2^7 --threads 1 >/dev/null 2>"$2.log" &
  run=$!
  await has_level "$2.db" 16
  kill "-$1" "$run"
  wait "$run" 2>/dev/null || true
}

check_programs() {
  if [ -z "${RELEASE:-}" ]; then
    unpack_release
    cargo build --quiet --locked -p minham --manifest-path "$source/Cargo.toml" --target-dir "$source.build"
  fi
  if [ -z "${MINHAM:-}" ]; then cargo build --quiet --locked -p minham; fi
  old=$(realpath "${RELEASE:-$source.build/debug/minham}")
  new=$(realpath "${MINHAM:-$target/debug/minham}")
  cd "$work"
  "$old" run --db reference.db --up-to 2^22 >/dev/null 2>reference.log
  values "$old" reference.db 22 >reference
  (($(wc -l <reference) == 22)) || fail "the release's own run lacks levels"

  work_together "$new" "$old" new
  passed "the release's worker and status work with the new coordinator"
  work_together "$old" "$new" old
  passed "the new worker and status work with the release's coordinator"

  serve "$new" primes --up-to 2^22 --primes
  refuses upgrade "$old" worker --coordinator-file primes.url
  kill "$coordinator"
  wait "$coordinator" || true
  passed "a run of primes tells the release's worker to upgrade"

  "$old" run --db finished.db --up-to 2^20 >/dev/null 2>finished.log
  resumes finished.db 20
  interrupt TERM stopped
  resumes stopped.db 16
  interrupt KILL killed
  [ -s killed.db-wal ] || fail "the killed run should have left its log"
  resumes killed.db 16
  passed "the release's checkpoints open and resume: finished, stopped and killed"

  cp finished.db before
  refuses "newer minham" "$old" run --db finished.db --up-to 2^22
  cmp before finished.db || fail "the release changed a newer checkpoint"
  passed "the release refuses a newer checkpoint, and leaves it as it was"
  cd "$root"
}

# describe TREE NAME: has rustdoc describe each library as JSON, in $work/NAME. Left to itself,
# semver-checks would build the dependencies once for each library of each tree, and not as locked.
describe() {
  local options=(--quiet --locked --manifest-path "$1/Cargo.toml" --target-dir "$target/compat/rustdoc"
    "${libraries[@]/#/--package=minham-}")
  # Cargo would take one tree's crates for the other's.
  cargo clean "${options[@]}"
  RUSTC_BOOTSTRAP=1 RUSTDOCFLAGS='-Zunstable-options --output-format=json --document-private-items --document-hidden-items --cap-lints=allow' \
    cargo doc "${options[@]}" --lib --no-deps
  mv "$target/compat/rustdoc/doc" "$work/$2"
}

# Reads a report of semver-checks, and succeeds if all that it found are new fields of gRPC messages.
only_messages_grew() {
  awk '
    /^--- failure/ { lint = $3; listing = 0 }
    listing && /^  [^ ]/ && !/^ +(Summary|Finished) / {
      found++
      if (lint != "constructible_struct_adds_field:" || !/minham\.v1\.rs/) broken++
    }
    /^Failed in:/ { listing = 1 }
    END { exit !(found && !broken) }'
}

check_libraries() {
  local library PATH=$PATH:$target/compat/tools/bin
  if ! cargo semver-checks --version >/dev/null 2>&1; then
    cargo install --quiet --debug --locked --root "$target/compat/tools" "$semver_checks"
  fi
  unpack_release
  describe "$source" release
  describe "$root" tree
  for library in "${libraries[@]}"; do
    cargo semver-checks --color never --release-type minor --baseline-rustdoc "$work/release/minham_$library.json" \
      --current-rustdoc "$work/tree/minham_$library.json" >"$work/$library.log" 2>&1 ||
      only_messages_grew <"$work/$library.log" || fail "$(cat "$work/$library.log")"
    passed "minham-$library keeps every public item of the release"
  done
}

(($#)) || set -- programs libraries
for part; do
  case $part in
    programs) check_programs ;;
    libraries) check_libraries ;;
    *) fail "there is no part '$part'; there are: programs libraries" ;;
  esac
done
