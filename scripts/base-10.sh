#!/usr/bin/env bash
# Finds the least n of each weight in base 10 (OEIS A173443), and its sturdy primes (A181863).
#
# Usage: scripts/base-10.sh [--no-solve] PROGRAM [FOLDER]   (default folder: results/)
# It solves one piece after another and adds a line for each to a file of pieces, so it may be
# stopped at any time, and goes on from there when it is started again. The lists and their
# certificates are remade from the pieces after each. With --no-solve it only remakes them.
#   LEAST_END   one past the last n (5363222358)     LEAST_SPAN   the width of a piece (2^25)
#   PRIMES_END  one past the last prime (10^10)      PRIMES_SPAN  the width of a piece (2^27)
#   MINHAM_THREADS sets the threads, as for the program itself.
set -euo pipefail

fail() { echo "base-10: $*" >&2 && exit 1; }
solve=true
if [ "${1:-}" = --no-solve ]; then solve=false && shift; fi
(($# == 1 || $# == 2)) || fail "usage: $0 [--no-solve] PROGRAM [FOLDER]"
program=$(command -v "$1") || fail "no program at $1"
program=$(realpath "$program")
least_end=${LEAST_END:-5363222358} least_span=${LEAST_SPAN:-$((1 << 25))}
primes_end=${PRIMES_END:-10000000000} primes_span=${PRIMES_SPAN:-$((1 << 27))}
for number in "$least_end" "$least_span" "$primes_end" "$primes_span"; do
  [[ $number =~ ^[1-9][0-9]{0,13}$ ]] || fail "an end or a span must be a number from 1 to 14 digits, not $number"
done
cd "${2:-$(dirname "$0")/../results}"
exec 9<.
flock --nonblock 9 || fail "another run is using $PWD"

least_pieces=base-10-least-pieces.txt
prime_pieces=base-10-prime-pieces.txt
certificates=base-10-certificates.txt
[ -e $least_pieces ] || echo '# LO HI solver, then weight:n for the least odd n of each weight with LO <= n < HI' >$least_pieces
[ -e $prime_pieces ] || echo '# LO HI solver, then p:weight for each odd sturdy prime with LO <= p < HI' >$prime_pieces
touch $certificates
solver=$("$program" --version | sed -n 's/.*solver \([0-9]*\).*/\1/p')

# The first number that no piece of a file covers.
reach() {
  awk 'BEGIN { end = 1 }
    /^#/ { next }
    $1 != end || $2 <= $1 || !/^[0-9]+ [0-9]+ [0-9]+( [0-9]+:[0-9]+)*$/ { bad = NR; exit }
    { end = $2 }
    END { if (bad) { print "base-10: line " bad " of " FILENAME " is not the next piece" > "/dev/stderr"; exit 1 }
      printf "%.0f\n", end }' "$1"
}

# replace FILE: standard input becomes the file, whole or not at all.
replace() { cat >"$1.new" && sync "$1.new" && mv "$1.new" "$1"; }

# next_piece FILE END SPAN OPTION...: solves and keeps one piece, unless the file is complete.
next_piece() {
  local file=$1 end=$2 span=$3 lo hi found
  lo=$(reach "$file")
  ((lo < end)) || return 0
  hi=$(((lo / span + 1) * span))
  hi=$((hi < end ? hi : end))
  # The least n of a weight is odd, and 2 is not sturdy. An undecided number is an error.
  found=$("$program" range "$lo" "$hi" --base 10 --odd "${@:4}" | awk '{ printf " %s:%s", $1, $2 }')
  { cat "$file" && echo "$lo $hi $solver$found"; } | replace "$file"
  echo "base-10: $file reaches $hi" >&2
  advanced=true
}

pairs() { awk '!/^#/ { for (i = 4; i <= NF; i++) { sub(":", " ", $i); print $i } }' "$1"; }

# A number has many witnesses, so a certificate that is there stays.
certify() {
  local n weight line
  while read -r n weight; do
    if ! grep -q "^$n " $certificates; then
      line=$("$program" weight "$n" --base 10 --certificate)
      { cat $certificates && echo "$line"; } | sort -n | replace $certificates
    fi
    grep -q "^$n $weight " $certificates || fail "the certificate of $n has another weight than $weight"
  done
}

write_lists() {
  local end
  end=$(reach $least_pieces)
  { echo "# weight n, for the least n of each weight below $end" &&
    pairs $least_pieces | awk '!seen[$1]++' | sort -n; } | replace base-10-least.txt
  end=$(reach $prime_pieces)
  { echo "# The sturdy primes below $end" &&
    pairs $prime_pieces | cut -d' ' -f1; } | replace base-10-sturdy-primes.txt
  { awk '!/^#/ { print $2, $1 }' base-10-least.txt && pairs $prime_pieces; } | certify
}

advanced=true
while $advanced; do
  advanced=false
  if $solve; then
    next_piece $least_pieces "$least_end" "$least_span" --first
    next_piece $prime_pieces "$primes_end" "$primes_span" --primes --sturdy
  fi
  write_lists
done
"$program" check --file $certificates
