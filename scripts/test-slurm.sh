#!/bin/bash
# Starts a single-node Slurm of its own, submits a night's run to it, and compares the outcome with a local run.
# The cluster lives in a temporary folder and in a network namespace that has only loopback. It needs root.
set -euo pipefail
PATH=$PWD/bin:$PATH:/usr/sbin

if [[ ${1:-} != --inside ]]; then
	sudo=()
	((EUID == 0)) || sudo=(sudo)
	exec "${sudo[@]}" unshare --net "$0" --inside
fi
ip link set lo up
# getaddrinfo, as Slurm calls it, wants an address other than 127.0.0.1 before it gives any.
ip address add 127.0.0.2/8 dev lo

cluster=$(mktemp -d)
chmod 755 "$cluster"
daemons=()
stop() {
	local status=$?
	((status == 0)) || tail -n 20 "$cluster"/*.log "$cluster"/lab*/*/logs/* >&2 || true
	((${#daemons[@]} == 0)) || kill "${daemons[@]}" || true
	wait
	rm -rf "$cluster"
}
trap stop EXIT

node=$(hostname -s)
mkdir "$cluster"/{state,spool}
export SLURM_CONF=$cluster/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=qreplay
SlurmctldHost=$node(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$cluster/munge.socket
StateSaveLocation=$cluster/state
SlurmdSpoolDir=$cluster/spool
SlurmctldPidFile=$cluster/slurmctld.pid
SlurmdPidFile=$cluster/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=$node NodeAddr=127.0.0.1 CPUs=2
PartitionName=test Nodes=ALL Default=YES State=UP
END

start() {
	"$@" >"$cluster/$1.log" 2>&1 &
	daemons+=($!)
}
await() {
	for _ in {1..300}; do
		"$@" && return
		sleep 0.2
	done
	echo "Timed out: $*" >&2
	return 1
}
node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

mungekey --create --keyfile="$cluster/munge.key"
start munged --foreground --force --key-file="$cluster/munge.key" --socket="$cluster/munge.socket" \
	--pid-file="$cluster/munged.pid" --seed-file="$cluster/munged.seed"
await test -S "$cluster/munge.socket"
start slurmctld -D
start slurmd -D
await node_is_idle

lab="$cluster/lab's 100%j \"data\""
night="the \"night\""
mkdir -p "$lab/$night/day 2"
cd "$lab"
seed=0
for name in 'run 1' "it's" 'say "cheese"' '$(touch oops); `id`' 'day 2/run 1' 'day 2/-µ*'; do
	qreplay simulate --shots 1000 --seed $((++seed)) -o "$night/$name.h5" >/dev/null 2>&1
done
head -c 10000 "$night/run 1.h5" >"$night/cut short.h5"

passed=0
check() {
	echo "== $1"
	"${@:2}"
	passed=$((passed + 1))
}
fails() { ! "$@"; }

check "a local run names the truncated file" fails qreplay analyze "$night" -o local
check "so does the job array" fails timeout 300 qreplay submit "$night" -o "it's out" --shards 3 --sbatch=--time=5 --wait
check "the merged summary equals the local one" cmp local/summary.json "it's out/summary.json"
check "so do the files' own reports" diff -r local/files "it's out/files"

rm "$night/cut short.h5"
classify=("$night" --calibration local/files/run_1/calibration.json --csv)
qreplay classify "${classify[@]}" -o labels >/dev/null 2>&1
check "classify runs as a job array" timeout 300 qreplay submit "${classify[@]}" -o merged --shards 2 --wait
check "its merged shots equal the local ones" cmp labels/shots.csv merged/shots.csv

check "Slurm refuses 1001 shards" fails qreplay submit "${classify[@]}" -o merged --shards 1001
check "the earlier shards stay whole" qreplay report merged/shards/* -o remerged --quiet

qreplay submit "$night" -o slow --sbatch=--array=1-4%2 --sbatch=--quiet --sbatch=--hold
check "the array is throttled" grep -x '[0-9]*_\[1-4%2\]' <(squeue --noheader --name=qreplay --format=%i)
check "its merge is one job" grep -x '[0-9]*' <(squeue --noheader --name=qreplay-merge --format=%i)
scancel --partition=test
await queue_is_empty

array=$(qreplay submit "$night" -o lost --shards 3 --sbatch=--hold | sed -n 's/.*array \([0-9]*\).*/\1/p')
scancel "${array}_2"
scontrol release "$(squeue --noheader --format=%A | sort -u | paste -sd,)" || true # It complains of the cancelled task.
await queue_is_empty
check "a cancelled shard is named" grep 'missing shards: 2;' lost/logs/merge.log

echo "$passed passed, 0 failed"
