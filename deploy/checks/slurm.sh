#!/usr/bin/env bash
# Runs the Slurm recipe on a real one-node Slurm, through cancellations, requeues and a time limit.
set -euo pipefail
# shellcheck source=deploy/checks/slurm-cluster.sh
. "$(dirname "$0")/slurm-cluster.sh"

# Sets $coordinator and $array. Of five workers, two must queue.
submit() {
  MINHAM=$work/minham MINHAM_LISTEN=127.0.0.1:0 MINHAM_CHUNK_TIME=1s MINHAM_LEASE=10s \
    "$root/deploy/slurm/submit" --up-to 2^24 --dir "$run" --workers 5 --cpus 2 --time 30 "$@" >"$work/submit.log"
  coordinator=$(grep -oP '^coordinator: job \K\d+' "$work/submit.log")
  array=$(grep -oP 'job array \K\d+' "$work/submit.log" || true)
}
status() { "$MINHAM" status --coordinator-file "$run/address" --token-file "$run/token" 2>/dev/null; }
three_work() { (($(status | grep -cE ' 2 threads .* [1-9][0-9]* results') >= 3)); }
# Slurm looks at the time limits only every 30 s.
await_halted() { touch "$work/halt" && await "$@" && rm "$work/halt"; }

# One core for the coordinator, and two each for three workers.
start_slurm 7 localhost
write_brake

submit_primes() {
  MINHAM_LISTEN=127.0.0.1:0 "$root/deploy/slurm/submit" --primes --up-to 2^20 --dir "$work/primes" --cpus 1 "$@"
}
if submit_primes --worker-sbatch --partition=absent >/dev/null 2>&1; then fail "Slurm should refuse those workers"; fi
await "refused workers leave no coordinator" queue_is_empty
submit_primes --workers 7 --worker-sbatch --hold >"$work/submit.log"
(($(squeue --noheader --array --states=PD --format=%j | grep -c worker) == 7)) || fail "7 workers should be queued"
step "more workers than MaxArraySize make two arrays"
coordinator=$(grep -oP '^coordinator: job \K\d+' "$work/submit.log")
array=$(grep -m1 -oP 'job array \K\d+' "$work/submit.log")
await "a coordinator of primes listens" test -s "$work/primes/address"
if (cd "$work/primes" && SLURM_JOB_ID=0 SLURMD_NODENAME=other MINHAM_PRIMES=1 MINHAM_LISTEN=127.0.0.1:0 \
  "$root/deploy/slurm/job" coordinator none "$MINHAM" 2^20 2>/dev/null) || [ ! -s "$work/primes/address" ]; then
  fail "a second coordinator should fail, and leave the first one's files"
fi
touch "$work/completing"
scontrol requeue "$coordinator"
await "it is completing, for a requeue" job_has "$coordinator" JobState=COMPLETING
(sleep 2 && rm "$work/completing") &
[[ $(submit_primes --workers 7) == *"job $coordinator is there already"* ]] || fail "a second coordinator was submitted"
await "a submission meanwhile added nothing, and it came back" test -s "$work/primes/address"
scontrol release "${array}_1"
await "the run of primes ended" queue_is_empty
grep -qE '^ *20 ' "$work/primes/table.txt" || fail "table.txt lacks level 20"
[[ $("$MINHAM" report --db "$work/primes/minham.db" --heavy-primes) == *"178481 9"* ]] || fail "a heavy prime is missing"

submit
await "three workers found the coordinator, and use two cores each" three_work

scancel "${array}_1"
await "a cancelled worker stopped in order" logged "worker-${array}_1" stopped
scontrol requeue "${array}_2"
await "a requeued worker stopped in order" logged "worker-${array}_2" stopped
scancel "${array}_3" "${array}_4"
came_back() { (($(grep -c starting "$run/logs/worker-${array}_2.log") == 2)); }
await_halted "and it came back" came_back

scontrol update JobId="$coordinator" EndTime=now+2
await_halted "the coordinator hit its time limit" job_has "$coordinator" JobState=TIMEOUT
await "and stopped in order" logged coordinator "will resume it"
[ ! -e "$run/table.txt" ] || fail "an unfinished run left a table"
scontrol requeue "${array}_5"
await_halted "a worker that starts without a coordinator ends" job_has "${array}_5" JobState=FAILED

submit --renew
grep -q '^workers: 4 .* 1 there already' "$work/submit.log" || fail "the second submission should add 4 workers"
await "after a second submission, old and new workers deliver" three_work
running=${array}_1 queued=${array}_3 held=${array}_4
scontrol hold "$held"
submit
[ -z "$array" ] || fail "a third submission should add nothing"

scontrol update JobId="$coordinator" EndTime=now+110
await_halted "near its time limit the coordinator requeued itself" job_has "$coordinator" Restarts=1
hold_coordinator() {
  scontrol requeuehold "$coordinator" 2>/dev/null || scontrol hold "$coordinator"
  job_has "$coordinator" JobState=PENDING && job_has "$coordinator" Priority=0
}
await_halted "it is held in the queue" hold_coordinator
scancel "$running"
await_halted "a worker that starts while the coordinator is queued goes back" logged "worker-$queued" "back to the queue"
scontrol release "$coordinator"

rm "$work/slow"
await "the run ended, and no job is left" queue_is_empty
job_has "$coordinator" JobState=COMPLETED || fail "the coordinator's job did not complete"
job_has "$held" JobState=CANCELLED || fail "a queued worker was not cancelled"
grep -qE '^ *24 ' "$run/table.txt" || fail "table.txt lacks level 24"
"$MINHAM" report --db "$run/minham.db" --format csv | expect_reference 24
