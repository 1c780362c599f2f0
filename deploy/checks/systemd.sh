#!/usr/bin/env bash
# Has systemd verify copies of the units. It installs and starts neither.
set -euo pipefail
# shellcheck source=deploy/checks/common.sh
. "$(dirname "$0")/common.sh"

need systemd-analyze systemd
ln -s "$MINHAM" "$work/minham"
for role in coordinator worker; do
  unit=minham-$role.service
  sed "s|/usr/local/bin|$work|" "$root/deploy/systemd/$unit" >"$work/$unit"
  # An unknown key is only a warning, so any line about the unit counts as a failure.
  verdict=$(systemd-analyze verify --man=no "$work/$unit" 2>&1) || fail "$verdict"
  [[ $verdict != *minham* ]] || fail "$verdict"
  expect_known_settings "$role" "$work/$unit"
  step "$unit is valid, and the program reads its settings"
done

status=0
MINHAM_LISTEN=7342 "$MINHAM" coordinator --up-to 2^4 --db "$work/minham.db" 2>/dev/null || status=$?
grep -qx "RestartPreventExitStatus=$status" "$work/minham-coordinator.service" ||
  fail "a bad MINHAM_LISTEN exits $status, and the unit would restart"
step "a bad setting does not restart the coordinator"
