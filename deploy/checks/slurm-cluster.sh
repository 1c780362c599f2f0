# shellcheck shell=bash
# A real Slurm on this machine, for the checks of the Slurm recipes.
# shellcheck source=deploy/checks/common.sh
. "$(dirname "$0")/common.sh"

# In namespaces of its own this Slurm cannot meet another, and its processes end with the script.
if (($$ != 1)); then
  isolate=(unshare --net --uts --pid --mount-proc --fork --kill-child)
  "${isolate[@]}" true 2>/dev/null || skip "it needs root, with the right to make namespaces"
  if command -v sbatch >/dev/null && ! { command -v slurmctld && command -v slurmd; } >/dev/null; then
    skip "part of a Slurm is installed, and adding the rest might change it"
  fi
  need slurmctld slurmctld slurmd slurm-client munge
  need ip iproute2
  "${isolate[@]}" "$0"
  exit
fi

run="$work/a run"
export SLURM_CONF=$work/slurm.conf
explain() { squeue --all --states=all; tail -n 15 "$work"/*.log "$work"/*/logs/*; }

# start_slurm CORES NODE...: each node claims that many cores.
start_slurm() {
  local cores=$1 node port=17000
  shift
  ip link set lo up
  # With 127.0.0.1 alone, getaddrinfo tells Slurm that there is no IPv4.
  ip address add 127.0.0.2/8 dev lo
  echo localhost >/proc/sys/kernel/hostname
  mkdir "$work/state" "$work/spool"
  cat >"$SLURM_CONF" <<CONF
ClusterName=check
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket,cred_expire=5
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool/%n
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MinJobAge=3600
MaxArraySize=6
Epilog=$work/epilog
$(for node; do echo "NodeName=$node NodeHostname=localhost NodeAddr=127.0.0.1 Port=$((++port)) CPUs=$cores"; done)
PartitionName=all Nodes=ALL Default=YES State=UP
PartitionName=hidden Nodes=ALL Hidden=YES State=UP
CONF
  # A job stays in the state CG while the file `completing` exists.
  printf '#!/bin/sh\nwhile [ -e "%s" ]; do /bin/sleep 0.2; done\n' "$work/completing" >"$work/epilog"
  chmod +x "$work/epilog"
  (umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
  munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" >"$work/munge.log" 2>&1 &
  await "munge is up" test -S "$work/munge.socket"
  slurmctld -D >"$work/slurmctld.log" 2>&1 &
  for node; do
    mkdir "$work/spool/$node"
    slurmd -D -N "$node" >"$work/slurmd-$node.log" 2>&1 &
  done
  await "the nodes are idle" is_idle
}
is_idle() { [ "$(sinfo --noheader --partition=all --format=%T 2>/dev/null)" = idle ]; }
job_has() { [[ $(scontrol show job "$1") == *"$2"* ]]; }
logged() { grep -qs "$2" "$run/logs/$1.log"; }
queue_is_empty() { [ -z "$(squeue --all --noheader)" ]; }

# So that the run outlasts the faults, a worker runs a fiftieth of the time while the file `slow`
# exists, and not at all while `halt` does.
write_brake() {
  touch "$work/slow"
  cat >"$work/minham" <<BRAKE
#!/usr/bin/env bash
if [ "\$1" = worker ]; then
  (
    trap 'kill -CONT \$\$; exit' TERM
    while sleep 0.01 && [ -e ${work@Q}/slow ] && kill -STOP \$\$; do
      while sleep 0.5 && [ -e ${work@Q}/halt ]; do :; done
      kill -CONT \$\$
    done
  ) 2>/dev/null &
fi
exec ${MINHAM@Q} "\$@"
BRAKE
  chmod +x "$work/minham"
}
