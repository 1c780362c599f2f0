#!/usr/bin/env bash
# Times `minham range --odd --summary` from a cold start, and prints the cost of each odd n.
#
# Usage: scripts/bench-range.sh [PEER...]
#   PEER   another program, run as `PEER... LO HI` in turn with minham, for a ratio
#   MINHAM the binary (default: a fresh release build)    ROUNDS  runs of each, best kept (3)
#   LIMIT  seconds after which a run counts as unfinished (120)
#   SET    `windows`: four windows 2^22 wide (default)
#          `edges`: the 2^20 numbers on each side of 2^32, 2^36 and 2^40, and an ordinary 2^20
set -euo pipefail
cd "$(dirname "$0")/.."

if [ -z "${MINHAM:-}" ]; then
  cargo build --quiet --release --locked -p minham
  MINHAM=target/release/minham
fi

windows() {
  grep -v '^#' solver/tests/data/windows.txt | cut -d' ' -f1,2
}

edges() {
  local bits start
  for bits in 32 36 40; do
    for start in $((3 << (bits - 2))) $(((1 << bits) - (1 << 20))) $((1 << bits)); do
      echo "$start $((start + (1 << 20)))"
    done
  done
}

# Prints the least wall time of a command in nanoseconds, or 0 if it fails or passes the limit.
best_time() {
  local round start elapsed best=0
  for ((round = 0; round < ${ROUNDS:-3}; round++)); do
    start=$(date +%s%N)
    timeout "${LIMIT:-120}" "$@" </dev/null >/dev/null 2>&1 || break
    elapsed=$(($(date +%s%N) - start))
    if ((best == 0 || elapsed < best)); then best=$elapsed; fi
  done
  echo "$best"
}

ratio() {
  awk -v a="$1" -v b="$2" -v digits="$3" 'BEGIN { if (a && b) printf "%.*f", digits, a / b; else printf "-" }'
}

case ${SET:-windows} in
  windows) ranges=$(windows) ;;
  edges) ranges=$(edges) ;;
  *) echo "SET must be windows or edges, not $SET" >&2 && exit 2 ;;
esac

row='%14s %14s %12s %16s %14s\n'
# shellcheck disable=SC2059 # the format is the constant above
printf "$row" from to 'ns per odd n' 'gain, 2 threads' 'peer / minham'
while read -r lo hi; do
  one=$(best_time "$MINHAM" range "$lo" "$hi" --odd --summary --threads 1)
  two=$(best_time "$MINHAM" range "$lo" "$hi" --odd --summary --threads 2)
  peer=0
  if (($#)); then peer=$(ROUNDS=1 best_time "$@" "$lo" "$hi"); fi
  # shellcheck disable=SC2059
  printf "$row" "$lo" "$hi" "$(ratio "$one" $(((hi - lo) / 2)) 0)" "$(ratio "$one" "$two" 2)" "$(ratio "$peer" "$one" 1)"
done <<<"$ranges"
