#!/usr/bin/env bash
# Runs the Slurm recipe of parts through a kill and a cancellation, and then confirms its result.
set -euo pipefail
# shellcheck source=deploy/checks/slurm-cluster.sh
. "$(dirname "$0")/slurm-cluster.sh"

# At their first start, parts 2 and 3 freeze once they have saved some work, and leave their process's id.
cat >"$work/minham" <<FREEZE
#!/usr/bin/env bash
frozen=${work@Q}/frozen-\${SLURM_ARRAY_TASK_ID-}
if [[ \$frozen == *-[23] && ! -e \$frozen ]]; then
  (until ${MINHAM@Q} status --db parts/\$SLURM_ARRAY_TASK_ID.db | grep -q '^level 1[0-9]'; do sleep 0.1; done
  kill -STOP \$\$ && echo \$\$ >"\$frozen") 2>/dev/null &
  export MINHAM_MAX_CHUNK=2^6
fi
exec ${MINHAM@Q} "\$@"
FREEZE
chmod +x "$work/minham"

submit() { MINHAM=$work/minham "$root/deploy/slurm/submit-parts" --up-to 2^22 --cpus 1 "$@" >"$work/submit.log" 2>&1; }
submit_first() { submit --dir "$run" --parts 3 --sbatch --nodelist=one; }
said() { grep -q -- "$1" "$work/submit.log" || fail "the submission should say '$1': $(cat "$work/submit.log")"; }

start_slurm 3 one two
submit_first
array=$(grep -oP 'job array \K\d+' "$work/submit.log")
await "two parts have saved some work" test -s "$work/frozen-2" -a -s "$work/frozen-3"
submit_first
said "is there already"
if submit --dir "$run" --parts 2; then fail "other settings should be refused"; fi
said "--parts 3"

kill -KILL "$(<"$work/frozen-2")"
scancel "${array}_3"
kill -CONT "$(<"$work/frozen-3")"
await "the killed part came back by itself, and the queue is empty" queue_is_empty
logged merge "unfinished: 3;" || fail "the merge should name the cancelled part, and no other"
[ ! -e "$run/merged.db" ] || fail "an unfinished run was merged"

submit_first
said "parts: 1 in job array"
await "a second submission resumed the cancelled part, and merged" queue_is_empty
grep -qE '^ *22 ' "$run/table.txt" || fail "table.txt lacks level 22"
"$MINHAM" report --db "$run/merged.db" --format csv | expect_reference 22
for part in 2 3; do
  grep -q "one-$(<"$work/frozen-$part")" "$run/merged.db" || fail "the first worker of part $part left no result"
done

submit --dir "$work/again" --parts 2 --from 2^20 --record "$run/merged.db" --double-check 1 --sbatch --nodelist=two
await "another node did levels 21 and 22 again" queue_is_empty
[ "$(awk '$1 > 19 && $1 < 23 { printf "%s ", $4 }' "$work/again/table.txt")" = "0 524288 1048576 " ] ||
  fail "two machines should agree on just those levels: $(cat "$work/again/table.txt")"
