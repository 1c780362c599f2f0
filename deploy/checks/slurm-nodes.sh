#!/usr/bin/env bash
# Runs the Slurm recipe as an ordinary user, with settings that hide jobs and a node that is quarantined.
set -euo pipefail
# shellcheck source=deploy/checks/slurm-cluster.sh
. "$(dirname "$0")/slurm-cluster.sh"

# Slurm hides no partition from root, and the user may not be able to read the originals.
chmod 755 "$work"
cp -r "$root/deploy/slurm" "$work/recipe"
cp "$MINHAM" "$work/program"
MINHAM=$work/program
install -d -o nobody "$run"
cd "$run"
as_user() { setpriv --reuid=nobody --regid=nogroup --clear-groups "$@"; }

submit() {
  MINHAM_LISTEN=127.0.0.1:0 SQUEUE_STATES=S SQUEUE_PARTITION=all SQUEUE_ACCOUNT=none SCANCEL_STATE=S \
    as_user "$work/recipe/submit" --up-to 2^16 --dir "$run" --cpus 1 --sbatch --partition=hidden \
    --sbatch --job-name=mine --coordinator-sbatch --nodelist=head "$@" >"$work/submit.log"
  array=$(grep -oP 'job array \K\d+' "$work/submit.log" || true)
}
count() { squeue --all --noheader --array --format='%j %t %x' | grep -cE "$1" || true; }
all_avoid_it() { (($(count 'worker PD (bad,head|head,bad)$') == 3)); }

start_slurm 1 head bad good
scontrol update NodeName=good State=DRAIN Reason=check
as_user "$MINHAM" run --up-to 2^4 --machine bad >/dev/null 2>"$work/first.log"
as_user "$MINHAM" withdraw --machine bad >>"$work/first.log" 2>&1

submit --workers 3 --worker-sbatch --exclude=head
await "one worker was refused, and all three wait for another node" all_avoid_it
(($(cat logs/worker-*.log | grep -c 'is quarantined') == 1)) || fail "only one worker should have tried the node"
submit --workers 3
[[ -z $array && $(count coordinator) == 1 ]] || fail "a second submission should find the hidden jobs"
step "a second submission found the jobs, whatever hides them from squeue"

echo bad-repaired >machines/bad
submit --workers 4
await "the repaired node finished the run, and the waiting workers are cancelled" queue_is_empty
logged "worker-${array}_1" machine=bad-repaired || fail "the node should have taken its new name"
"$MINHAM" report --db minham.db --format csv | expect_reference 16
