#!/usr/bin/env bash
# Times `minham range --odd --summary` from a cold start, and prints the cost of each odd n.
# Two separate processes, each on the whole range, show what a second core can give on this machine.
#
# Usage: scripts/bench-range.sh [PEER...]
#   PEER   another program, run as `PEER... LO HI` in turn with minham, for a ratio
#   MINHAM the binary (default: a fresh release build)    ROUNDS  runs of each, median kept (5; 3 with RACE)
#   RACE   another build of minham, or a commit to build it from; prints how many times faster
#          MINHAM is on one thread, and fails if the two summaries differ
#   LIMIT  seconds after which a run counts as unfinished (120)
#   SET    `windows`: four windows 2^22 wide (default)
#          `others`: four more of those sizes, elsewhere in the same levels
#          `long`: windows 2^27 wide near 2^32, 2^36 and 2^40 (default with RACE; WIDTH=25 for 2^25)
#          `edges`: the 2^20 numbers on each side of 2^32, 2^36 and 2^40, and an ordinary 2^20
set -euo pipefail
cd "$(dirname "$0")/.."

if [ -z "${MINHAM:-}" ]; then
  cargo build --quiet --release --locked -p minham
  MINHAM=target/release/minham
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

if [ -n "${RACE:-}" ] && [ ! -x "$RACE" ]; then
  if ! commit=$(git rev-parse --quiet --verify "$RACE^{commit}"); then
    echo "RACE must be a program or a commit, not $RACE" >&2 && exit 2
  fi
  source=target/race/$commit
  mkdir -p "$source"
  git archive "$commit" | tar -x -C "$source"
  cargo build --quiet --release --locked -p minham --manifest-path "$source/Cargo.toml" --target-dir "$source/target"
  RACE=$source/target/release/minham
fi

long() {
  local bits
  for bits in 30 34 38; do
    echo "$((3 << bits)) $(((3 << bits) + (1 << ${WIDTH:-27})))"
  done
}

windows() {
  grep -v '^#' solver/tests/data/windows.txt | cut -d' ' -f1,2
}

others() {
  local bits
  for bits in 28 32 36 40; do
    echo "$(((1 << bits) * 4 / 7)) $(((1 << bits) * 4 / 7 + (1 << 22)))"
  done
}

edges() {
  local bits start
  for bits in 32 36 40; do
    for start in $((3 << (bits - 2))) $(((1 << bits) - (1 << 20))) $((1 << bits)); do
      echo "$start $((start + (1 << 20)))"
    done
  done
}

# Prints the wall time of a command in nanoseconds, or 0 if it fails or passes the limit.
wall_time() {
  local start
  start=$(date +%s%N)
  if timeout "${LIMIT:-120}" "$@" </dev/null >/dev/null 2>&1; then echo $(($(date +%s%N) - start)); else echo 0; fi
}

median() {
  printf '%s\n' "$@" | sort -n | sed -n "$((($# + 1) / 2))p"
}

ratio() {
  awk -v a="$1" -v b="$2" -v digits="$3" 'BEGIN { if (a && b) printf "%.*f", digits, a / b; else printf "-" }'
}

# Prints the processor time of one thread on a range in nanoseconds, and keeps the summary in a file.
processor_time() {
  local TIMEFORMAT='%U %S'
  { time "$1" range "$2" "$3" --odd --summary --threads 1 </dev/null >"$4" 2>&3; } 3>&2 2>"$scratch/time" || return
  awk '{ printf "%.0f", ($1 + $2) * 1e9 }' "$scratch/time"
}

race() {
  local row='%14s %14s %12s %12s %14s\n' lo hi round ours theirs
  # shellcheck disable=SC2059 # the format is the constant above
  printf "$row" from to 'ns per odd n' 'other build' 'times faster'
  while read -r lo hi; do
    local times=() others=() gains=()
    for ((round = 0; round < ${ROUNDS:-3}; round++)); do
      ours=$(processor_time "$MINHAM" "$lo" "$hi" "$scratch/ours")
      theirs=$(processor_time "$RACE" "$lo" "$hi" "$scratch/theirs")
      if ! cmp -s "$scratch/ours" "$scratch/theirs"; then
        echo "the two builds disagree from $lo to $hi" >&2 && exit 1
      fi
      times+=("$ours") others+=("$theirs") gains+=("$(ratio "$theirs" "$ours" 2)")
    done
    # shellcheck disable=SC2059
    printf "$row" "$lo" "$hi" "$(ratio "$(median "${times[@]}")" $(((hi - lo) / 2)) 0)" \
      "$(ratio "$(median "${others[@]}")" $(((hi - lo) / 2)) 0)" "$(median "${gains[@]}")"
  done <<<"$1"
}

default=${RACE:+long}
case ${SET:-${default:-windows}} in
  long) ranges=$(long) ;;
  windows) ranges=$(windows) ;;
  others) ranges=$(others) ;;
  edges) ranges=$(edges) ;;
  *) echo "SET must be windows, others, long or edges, not $SET" >&2 && exit 2 ;;
esac

if [ -n "${RACE:-}" ]; then
  race "$ranges"
  exit
fi

row='%14s %14s %12s %16s %18s %14s\n'
# shellcheck disable=SC2059 # the format is the constant above
printf "$row" from to 'ns per odd n' 'gain, 2 threads' 'gain, 2 processes' 'peer / minham'
while read -r lo hi; do
  # A machine's speed drifts, so each gain is that of two runs back to back.
  times=() gains=() ceilings=()
  solve=("$MINHAM" range "$lo" "$hi" --odd --summary --threads)
  for ((round = 0; round < ${ROUNDS:-5}; round++)); do
    one=$(wall_time "${solve[@]}" 1)
    two=$(wall_time "${solve[@]}" 2)
    pair=$(wall_time bash -c '"$@" & "$@" && wait $!' - "${solve[@]}" 1)
    times+=("$one") gains+=("$(ratio "$one" "$two" 2)") ceilings+=("$(ratio $((2 * one)) "$pair" 2)")
  done
  one=$(median "${times[@]}")
  peer=0
  if (($#)); then peer=$(wall_time "$@" "$lo" "$hi"); fi
  # shellcheck disable=SC2059
  printf "$row" "$lo" "$hi" "$(ratio "$one" $(((hi - lo) / 2)) 0)" \
    "$(median "${gains[@]}")" "$(median "${ceilings[@]}")" "$(ratio "$peer" "$one" 1)"
done <<<"$ranges"
