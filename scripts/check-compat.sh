#!/usr/bin/env bash
# Checks that this tree keeps its promises to each earlier release: the two work together in either
# role, the release's checkpoints open, and the libraries' public items have only grown.
#
# Usage: scripts/check-compat.sh [programs] [libraries] [tool]   (default: the first two)
#   tool     only installs cargo-semver-checks under target/, unless it is on the PATH
#   MINHAM   this tree's binary (default: a fresh debug build)
# The releases are built from git history, and kept under target/.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly first_release=623358f7a72faeaeb0676b8d2834e74c4a74d15b
readonly releases=("$first_release" 94bb1dc6eaf4a4799d21d6d3a0b65b36b38921ca)
readonly semver_checks=cargo-semver-checks@0.51.0
root=$PWD
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
build=$target/compat/build
export PATH=$PATH:$target/compat/tools/bin CARGO_INCREMENTAL=0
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
passed() { echo "compat ${release:0:7}: $*"; }

# Puts the tree of $release in $source.
unpack_release() {
  source=$target/compat/$release
  [ ! -d "$source" ] || return 0
  git cat-file -e "$release" || fail "this clone lacks a release; run git fetch --unshallow"
  mkdir -p "$source.new"
  git archive "$release" | tar -x -C "$source.new"
  mv "$source.new" "$source"
}

# cargo_in TREE ARGUMENT...: every build starts from this tree's dependencies.
cargo_in() {
  if [ ! -d "$build" ] && [ -d "$target/debug" ]; then
    mkdir -p "$build/debug"
    cp -a "$target/debug/"{.fingerprint,build,deps} "$build/debug"
  fi
  # Cargo would take one tree's crates for the other's.
  rm -rf "$build"/debug/.fingerprint/minham-*
  cargo "${@:2}" --quiet --locked --manifest-path "$1/Cargo.toml" --target-dir "$build"
}

# Puts the program of $release in $old.
build_release() {
  old=$source.minham
  [ ! -e "$old" ] || return 0
  cargo_in "$source" build -p minham
  cp "$build/debug/minham" "$old"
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
  env --default-signal=TERM "$program" coordinator --db "$name.db" --listen 127.0.0.1:0 --address-file "$name.url" \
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
  "$new" merge "merged-$1" "$1" reference.db >/dev/null
  is_right "$new" "merged-$1" 22
  cmp before "$1" || fail "reading changed $1"
  "$new" run --db "$1" --up-to 2^22 >/dev/null 2>"$1.log"
  is_right "$new" "$1" 22
  "$new" verify --db "$1" >/dev/null
}

# interrupt SIGNAL NAME: ends a run of the release that has finished level 16.
interrupt() {
  local run
  env --default-signal=TERM "$old" run --db "$2.db" --up-to 2^40 --max-chunk 2^7 --threads 1 >/dev/null 2>"$2.log" &
  run=$!
  await has_level "$2.db" 16
  kill "-$1" "$run"
  wait "$run" 2>/dev/null || true
}

check_programs() {
  if [ -z "${MINHAM:-}" ]; then cargo build --quiet --locked -p minham; fi
  new=$(realpath "${MINHAM:-$target/debug/minham}")
  build_release
  mkdir "$work/$release"
  cd "$work/$release"
  "$old" run --db reference.db --up-to 2^22 >/dev/null 2>reference.log
  values "$old" reference.db 22 >reference
  (($(wc -l <reference) == 22)) || fail "the release's own run lacks levels"

  work_together "$new" "$old" new
  passed "the release's worker and status work with the new coordinator"
  work_together "$old" "$new" old
  passed "the new worker and status work with the release's coordinator"

  serve "$new" primes --up-to 2^22 --primes
  if [ "$release" = "$first_release" ]; then
    refuses upgrade "$old" worker --coordinator-file primes.url
    kill "$coordinator"
    wait "$coordinator" || true
    passed "a run of primes tells the release's worker to upgrade"
  else
    timeout 300 "$old" worker --coordinator-file primes.url --threads 1 2>primes-worker.log
    wait "$coordinator"
    "$old" run --db old-primes.db --up-to 2^22 --primes >/dev/null 2>old-primes.log
    "$new" compare primes.db old-primes.db >/dev/null 2>&1 || fail "the runs of primes differ"
    passed "the release's worker and checkpoint serve a run of primes"
  fi

  "$old" run --db finished.db --up-to 2^20 >/dev/null 2>finished.log
  resumes finished.db 20
  interrupt TERM stopped
  resumes stopped.db 16
  interrupt KILL killed
  [ -s killed.db-wal ] || fail "the killed run should have left its log"
  resumes killed.db 16
  passed "the release's checkpoints open, merge and resume: finished, stopped and killed"

  cp finished.db before
  refuses "newer minham" "$old" run --db finished.db --up-to 2^22
  cmp before finished.db || fail "the release changed a newer checkpoint"
  passed "the release refuses a newer checkpoint, and leaves it as it was"
  cd "$root"
}

# The library crates of a tree.
libraries_of() { (cd "$1" && for lib in */src/lib.rs; do echo "${lib%%/*}"; done | grep -vx python); }

# describe TREE NAME: has rustdoc describe each library as JSON, in $work/NAME. Left to itself,
# semver-checks would build the dependencies once for each library of each tree, and not as locked.
describe() {
  # With RUSTC_BOOTSTRAP in its own environment, Cargo would build the dependencies again.
  printf '#!/bin/sh\nRUSTC_BOOTSTRAP=1 exec rustdoc "$@"\n' >"$work/rustdoc"
  chmod +x "$work/rustdoc"
  RUSTDOC=$work/rustdoc \
    RUSTDOCFLAGS='-Zunstable-options --output-format=json --document-private-items --document-hidden-items --cap-lints=allow' \
    cargo_in "$1" doc --workspace --lib --no-deps
  mv "$build/doc" "$work/$2"
}

# Its own manifest would optimise all its dependencies, even in a debug build.
install_tool() {
  cargo semver-checks --version >/dev/null 2>&1 ||
    cargo install --quiet --debug --locked --root "$target/compat/tools" --target-dir "$work/tool" "$semver_checks" \
      --config profile.dev.debug=false --config 'profile.dev.package."*".opt-level=0'
}

# breaks OLD NEW: a line for each break that semver-checks finds between two descriptions, apart from
# new fields of gRPC messages.
breaks() {
  if cargo semver-checks --color never --release-type minor --baseline-rustdoc "$1" --current-rustdoc "$2" \
    >"$work/semver.log" 2>&1; then return; fi
  grep -q '^--- failure' "$work/semver.log" || fail "$(cat "$work/semver.log")"
  awk '
    /^--- failure/ { lint = $3; listing = 0 }
    listing && /^  [^ ]/ && !/^ +(Summary|Finished) / &&
      (lint != "constructible_struct_adds_field:" || !/minham\.v1\.rs/) { print lint, $0 }
    /^Failed in:/ { listing = 1 }' "$work/semver.log" | sort
}

check_libraries() {
  local library baseline
  install_tool
  [ -d "$work/tree" ] || describe "$root" tree
  describe "$source" "$release.doc"
  for library in $(libraries_of "$source"); do
    baseline=$work/$release.doc/minham_$library.json
    breaks "$baseline" "$work/tree/minham_$library.json" >"$work/broken"
    if [ "$library" = coordinator ]; then
      # semver-checks does not follow a re-export into another crate. So an item may be missing from
      # one of these two, and coordinator/tests/paths.rs shows that the old path leads to it.
      sed s/minham_checkpoint/minham_coordinator/g "$work/tree/minham_checkpoint.json" >"$work/moved.json"
      breaks "$baseline" "$work/moved.json" >>"$work/broken"
      sort "$work/broken" | uniq -c | awk '$1 > 1 || $2 !~ /^(struct|enum|function|pub_module_level_const)_missing:$/' >"$work/left"
      mv "$work/left" "$work/broken"
    fi
    [ ! -s "$work/broken" ] || fail "minham-$library breaks a promise to $release:"$'\n'"$(cat "$work/broken")"
    passed "minham-$library keeps every public item"
  done
}

(($#)) || set -- programs libraries
for part; do
  for release in "${releases[@]}"; do
    unpack_release
    case $part in
      programs) check_programs ;;
      libraries) check_libraries ;;
      tool) install_tool ;;
      *) fail "there is no part '$part'; there are: programs libraries tool" ;;
    esac
  done
done
