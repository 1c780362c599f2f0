#!/usr/bin/env bash
# Kills, stops and pauses a real coordinator and its workers at random, and then compares the
# checkpoint with an undisturbed run and with the paper.
#
# Usage: scripts/chaos.sh [--primes] [--independent] MINHAM [FAULTS [SEED]]
#   There are 150 faults by default; CI uses 20.
set -euo pipefail

kind=() standard=(--double-check 0.3)
while :; do
    case ${1-} in
    --primes) kind=(--primes) ;;
    --independent) standard=(--independent) ;;
    *) break ;;
    esac
    shift
done

minham=$(realpath "${1:?usage: scripts/chaos.sh [--primes] [--independent] MINHAM [FAULTS [SEED]]}")
faults=${2:-150}
seed=${3:-$$}
RANDOM=$seed
workers=3
# The processes must not inherit that a signal is ignored or blocked, as under nohup.
program=(env "--default-signal=HUP,TERM" "$minham")
orderly=(TERM HUP)
unset "${!MINHAM_@}"

directory=$(mktemp -d)
cd "$directory"

# Process 0 is the coordinator.
pids=()

clean_up() {
    local status=$?
    kill -KILL "${pids[@]}" 2>/dev/null || true
    wait 2>/dev/null
    if ((status == 0)); then
        rm -r "$directory"
    else
        echo "chaos: failed with seed $seed; the logs are in $directory" >&2
    fi
}
trap clean_up EXIT

# No solver reaches this bound, so every fault falls in mid-run on any machine.
bound=(--up-to 2^40 --max-chunk 2^9)

start() {
    if (($1 == 0)); then
        "${program[@]}" coordinator "${bound[@]}" "${kind[@]}" "${standard[@]}" --db chaos.db --lease 1s \
            --machine machine0 --listen 127.0.0.1:0 --address-file url >table.txt 2>>coordinator.log &
    else
        # Two of the workers share a machine.
        "${program[@]}" worker --coordinator-file url --threads 1 --machine "machine$(($1 % 2))" \
            --connect-timeout 2m 2>>"worker$1.log" &
    fi
    pids[$1]=$!
}

# A process that had already ended by itself is a failure, which its status shows.
end() {
    local signal=$1 index=$2 status=0
    kill "-$signal" "${pids[index]}"
    kill -CONT "${pids[index]}" 2>/dev/null || true
    wait "${pids[index]}" 2>/dev/null || status=$?
    ((status == 128 + $(kill -l "$signal")))
}

done_so_far() {
    { "$minham" status --db chaos.db --format json 2>/dev/null || true; } |
        awk '$1 == "\"done\":" { sum += $2 } END { printf "%.0f\n", sum }'
}

wake_all_and_see_progress() {
    local before
    kill -CONT "${pids[@]}"
    before=$(done_so_far)
    for _ in {1..600}; do
        sleep 0.1
        if (($(done_so_far) > before)); then return; fi
    done
    echo "chaos: the run is stuck" >&2
    return 1
}

for ((index = 0; index <= workers; index++)); do start "$index"; done
wake_all_and_see_progress

for ((fault = 1; fault <= faults; fault++)); do
    index=$((RANDOM % (workers + 1)))
    case $((RANDOM % 5)) in
    0 | 1)
        end KILL "$index"
        start "$index"
        ;;
    2)
        end "${orderly[RANDOM % 2]}" "$index"
        start "$index"
        ;;
    *) kill -STOP "${pids[index]}" ;;
    esac
    sleep "0.$((RANDOM % 5))$((RANDOM % 10))"
    # Some pauses outlast a lease and some do not.
    if ((fault % 6 == 0)); then wake_all_and_see_progress; fi
done
wake_all_and_see_progress

# Finish one level past all that the faults touched, and at least the paper's 18.
end KILL 0
disturbed=$(done_so_far)
level=18
while ((1 << (level - 2) < disturbed)); do level=$((level + 1)); done
bound=(--up-to "2^$level")
start 0
for pid in "${pids[@]}"; do wait "$pid"; done
pids=()

"$minham" run --up-to "2^$level" "${kind[@]}" --db calm.db >calm.txt 2>calm.log
diff calm.txt table.txt
if ((${#kind[@]})); then
    "$minham" report --db chaos.db --heavy-primes | diff - <("$minham" report --db calm.db --heavy-primes)
    "$minham" report --db chaos.db --least-primes | grep -x '9 178481' >/dev/null
else
    grep -q ' 410497/131072 ' table.txt
fi
for run in chaos calm; do
    "$minham" report --db "$run.db" --format json | grep -vE '"(confirmed|independent)' >"$run.json"
done
grep -q 'digest"' chaos.json
diff calm.json chaos.json
"$minham" verify --db chaos.db --all >verify.txt
if grep quarantined coordinator.log; then exit 1; fi
echo "chaos: $faults faults over $disturbed odd numbers; levels 1 to $level equal an undisturbed run (seed $seed)"
