# shellcheck shell=bash
# What the checks share. Each gets a scratch directory, $work, and may redefine `tidy` and `explain`.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
work=$(mktemp -d)
readonly SKIPPED=77 PATIENCE=300

# Ends what the check started.
tidy() { :; }
# Prints what helps to understand a failure.
explain() { :; }

finish() {
  local status=$?
  set +e
  if ((status != 0 && status != SKIPPED)); then explain >&2; fi
  tidy
  rm -rf "$work"
}
trap finish EXIT
trap 'exit 130' INT TERM

step() { printf '  %3d s  %s\n' "$SECONDS" "$*"; }
skip() { echo "  cannot run here: $*" && exit "$SKIPPED"; }
fail() { echo "  failed: $*" >&2 && exit 1; }

# need COMMAND PACKAGE...: installs Debian's packages if the command is missing, and starts no service.
need() {
  local command=$1 policy=/usr/sbin/policy-rc.d
  shift
  command -v "$command" >/dev/null && return
  if ((EUID != 0)) || ! command -v apt-get >/dev/null; then skip "$command is missing (Debian: $*)"; fi
  step "installing $*"
  (
    if [ ! -e "$policy" ]; then
      trap 'rm "$policy"' EXIT
      printf '#!/bin/sh\nexit 101\n' >"$policy" && chmod +x "$policy"
    fi
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qqy --no-install-recommends --no-remove "$@"
  ) >"$work/apt.log" 2>&1 || fail "cannot install $*: $(tail -n 5 "$work/apt.log")"
}

# await WHAT COMMAND...: repeats the command until it succeeds.
await() {
  local what=$1 deadline=$((SECONDS + PATIENCE))
  shift
  until "$@"; do
    ((SECONDS < deadline)) || fail "waited $PATIENCE s for this: $what"
    sleep 0.5
  done
  step "$what"
}

# expect_reference K: compares a report in CSV, on standard input, with the reference for levels 1 to K.
expect_reference() {
  awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
    { print $column["k"], $column["c_av"], $column["co_av"] }' >"$work/table"
  # The reference has `weight:count` for the odd numbers of each level.
  awk -v top="$1" '
    function fraction(a, b) {
      while (a % 2 == 0 && b % 2 == 0) { a /= 2; b /= 2 }
      return b == 1 ? a : a "/" b
    }
    !/^#/ && $1 <= top {
      sum = count = 0
      for (i = 2; i <= NF; i++) { split($i, pair, ":"); sum += pair[1] * pair[2]; count += pair[2] }
      print $1, fraction(total += sum, 2 ^ ($1 - 1)), fraction(sum, count)
    }' "$root/solver/tests/data/levels.txt" | diff - "$work/table" || fail "the table differs from the reference"
  step "levels 1 to $1 equal the reference"
}

# expect_known_settings COMMAND FILE: every MINHAM_* variable in the file is one that the command reads.
expect_known_settings() {
  local help setting
  help=$("$MINHAM" "$1" --help)
  while read -r setting; do
    [[ $help == *"$setting="* ]] || fail "minham $1 does not read $setting"
  done < <(grep -oE 'MINHAM_[A-Z_]+' "$2")
}
