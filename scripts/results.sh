#!/usr/bin/env bash
# Remakes the tables, lists and figures in results/ from record.db, primes.db and limit.json.
#
# Usage: scripts/results.sh [--check] [PROGRAM]   (default: target/release/minham)
# With --check it changes nothing, and fails if a file is not what it would make.
#
# A published table or list never shrinks. If it reaches further than the checkpoint, it stays,
# and the two must agree as far as both go.
set -euo pipefail

check=false
if [ "${1:-}" = --check ]; then check=true && shift; fi
root=$(cd "$(dirname "$0")/.." && pwd)
results=$root/results
fail() { echo "results: $*" >&2 && exit 1; }
program=${1:-${CARGO_TARGET_DIR:-$root/target}/release/minham}
program=$(command -v "$program") || fail "no program at ${1:-target/release/minham}; build it, or name one"
program=$(realpath "$program")
unset "${!MINHAM_@}"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/made"
cp "$results"/*.{csv,txt} "$work/made"
cd "$work/made"

# Runs the program, and shows its notes only if it fails.
minham() { "$program" "$@" 2>"$work/notes" || { cat "$work/notes" >&2 && return 1; }; }

# The last level of a report in CSV, or 0 if there is no such file.
reach() { if [ -e "$1" ]; then awk -F, 'NR > 1 { k = $1 } END { print k + 0 }' "$1"; else echo 0; fi; }

agree() {
  minham compare "$1" "$2" >"$work/comparison" ||
    fail "${1##*/} and ${2##*/} do not agree"$'\n'"$(grep differ "$work/comparison")"
}

# below K FIELD FILE: the lines of a list whose prime, in that field, is below 2^K.
below() { awk -v k="$1" -v field="$2" '$field < 2 ^ k' "$3"; }

# update_list NAME FIELD CHECKPOINT LEVEL PUBLISHED: the checkpoint reaches LEVEL, the list PUBLISHED.
update_list() {
  local list=$1.txt field=$2 checkpoint=$3 level=$4 published=$5
  local common=$((level < published ? level : published))
  minham report --db "$results/$checkpoint" "--$1" >"$work/list"
  touch "$list"
  diff <(below "$common" "$field" "$list") <(below "$common" "$field" "$work/list") >&2 ||
    fail "$list and $checkpoint differ below 2^$common"
  if ((level >= published)); then cp "$work/list" "$list"; fi
}

# update CHECKPOINT TABLE
update() {
  local checkpoint=$1 table=$2 level tabled listed
  if [ ! -e "$results/$checkpoint" ]; then
    echo "results: there is no $checkpoint, so nothing is made from it" >&2
    return
  fi
  minham report --db "$results/$checkpoint" --format csv >"$work/table"
  level=$(reach "$work/table") tabled=$(reach "$table") listed=$(reach "$(furthest)")
  if ((tabled > 0)); then agree "$results/$checkpoint" "$table"; fi
  update_list least-primes 2 "$checkpoint" "$level" "$listed"
  update_list sturdy-primes 1 "$checkpoint" "$level" "$listed"
  if [ "$table" = primes.csv ]; then update_list heavy-primes 1 "$checkpoint" "$level" "$tabled"; fi
  if ((level >= tabled)); then cp "$work/table" "$table"; fi
  echo "results: $checkpoint reaches 2^$level, and $table 2^$(reach "$table")"
}

# The table that has the most levels of primes.
furthest() { if (($(reach primes.csv) > $(reach levels.csv))); then echo primes.csv; else echo levels.csv; fi; }

update record.db levels.csv
update primes.db primes.csv
if [ -e primes.csv ]; then agree levels.csv primes.csv; fi

minham plot --report levels.csv --limit "$results/limit.json" --output averages.svg
minham plot --report "$(furthest)" --kind primes --output primes.svg

# The least primes, and all of weight 6 or more. A prime has many witnesses, so a certificate that
# is there stays.
while read -r weight prime; do
  grep -q "^$prime " certificates.txt || minham weight "$prime" --certificate >>certificates.txt
  grep -q "^$prime $weight " certificates.txt || fail "the certificate of $prime has another weight than $weight"
done < <(cat least-primes.txt && awk '$2 >= 6 { print $2, $1 }' heavy-primes.txt)
sort -n -o certificates.txt certificates.txt
minham check --file certificates.txt >"$work/verdicts" || fail "$(grep -v confirmed "$work/verdicts")"

stale=()
for file in *; do cmp -s "$file" "$results/$file" || stale+=("$file"); done
if ((${#stale[@]} == 0)); then
  echo "results: every file is up to date"
elif $check; then
  fail "out of date: ${stale[*]}; run scripts/results.sh"
else
  cp "${stale[@]}" "$results"
  echo "results: remade ${stale[*]}"
fi
