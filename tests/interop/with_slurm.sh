#!/usr/bin/env bash
# Runs a command, as root, with a one-node Slurm cluster on loopback, and stops the daemons afterwards.
set -euo pipefail
home=$(mktemp -d)
chmod 755 "$home"
export SLURM_CONF=$home/slurm.conf
stop() {
  scancel --user=root 2>/dev/null || true
  jobs -p | xargs -r kill 2>/dev/null || true
  wait
  rm -rf "$home"
}

node=$(hostname -s)
mkdir "$home/state" "$home/spool"
(umask 077 && head -c 128 /dev/urandom >"$home/munge.key")
cat >"$SLURM_CONF" <<CONF
ClusterName=sextant
SlurmctldHost=$node(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$home/munge.socket
SlurmUser=root
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
ReturnToService=2
MaxArraySize=3
NodeName=$node NodeAddr=127.0.0.1 NodeHostname=localhost CPUs=2 State=UNKNOWN
PartitionName=usual Nodes=ALL Default=YES State=UP
PartitionName=other Nodes=ALL State=UP
CONF

trap stop EXIT
munged --foreground --force --key-file="$home/munge.key" --socket="$home/munge.socket" --pid-file="$home/munge.pid" \
  --seed-file="$home/munge.seed" >"$home/munged.log" 2>&1 &
for _ in $(seq 50); do [ -S "$home/munge.socket" ] || sleep 0.1; done
slurmctld -D >"$home/slurmctld.log" 2>&1 &
slurmd -D -N "$node" >"$home/slurmd.log" 2>&1 &
idle() { [ "$(sinfo --noheader --partition=usual --format=%T 2>/dev/null)" = idle ]; }
for _ in $(seq 60); do idle && break || sleep 0.5; done
idle || { tail -n 20 "$home"/*.log; exit 1; }
"$@"
