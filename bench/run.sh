#!/usr/bin/env bash
# Times whole qreplay processes on simulated runs, then the kernels. Run it with `make bench`.
#
#   BENCH_SHOTS     shots for each state in the large file, 2 kB for the two (default 1000000: 2 GB).
#                   The gzip file has a quarter as many, and the small file a twentieth.
#   BENCH_ROUNDS    timed runs of each case (default 5)
#   BENCH_DIR       where the scratch folder goes (default $TMPDIR or /tmp); not a tmpfs, for a large file
#   BENCH_BASELINE  a shell command to compare with; the input's path is added as its last argument
#   BENCH_KERNELS   0 skips the Go benchmarks
#   QREPLAY         the program (default bin/qreplay)
set -euo pipefail
export LC_ALL=C

root=$(cd "$(dirname "$0")/.." && pwd)
qreplay=${QREPLAY:-$root/bin/qreplay}
shots=${BENCH_SHOTS:-1000000}
rounds=${BENCH_ROUNDS:-5}
baseline=${BENCH_BASELINE:-}

fail() {
	echo "bench: $*" >&2
	exit 1
}

[[ -x $qreplay ]] || fail "$qreplay is missing: run make build"
[[ $shots =~ ^[1-9][0-9]*$ && $rounds =~ ^[1-9][0-9]*$ ]] || fail "BENCH_SHOTS and BENCH_ROUNDS must be whole numbers above 0"
[[ -n ${EPOCHREALTIME:-} ]] || fail "bash 5 is needed for its clock"
gnu_time=$(type -P gtime || type -P time) || fail "GNU time is needed for peak memory: install the package 'time'"

scratch=$(mktemp -d "${BENCH_DIR:-${TMPDIR:-/tmp}}/qreplay-bench.XXXXXX")
trap 'rm -rf "$scratch"' EXIT

# measure CASE COMMAND... runs the command once, and appends its microseconds and peak KiB to the case's files.
measure() {
	local name=$1 start
	shift
	rm -rf "$scratch/out" # qreplay would skip an input whose results are there already
	start=${EPOCHREALTIME/./}
	"$gnu_time" -f %M -o "$scratch/peak" "$@" >"$scratch/log" 2>&1 || fail "$name failed: $(cat "$scratch/log")"
	echo $((${EPOCHREALTIME/./} - start)) >>"$scratch/cases/$name.us"
	cat "$scratch/peak" >>"$scratch/cases/$name.kib"
}

# round FILE runs every case once, so that a change in the machine's load reaches all alike.
round() {
	measure dd dd if="$1" of=/dev/null bs=1M
	measure classify "$qreplay" classify "$1" --calibration "$scratch/calibration.json" --filter bayes -o "$scratch/out"
	measure analyze "$qreplay" analyze "$1" -o "$scratch/out"
	[[ -z $baseline ]] || measure baseline sh -c "$baseline \"\$1\"" sh "$1"
}

median() {
	sort -n "$scratch/cases/$1.us" | awk '{ t[NR] = $1 } END { printf "%.6f", (t[int((NR + 1) / 2)] + t[int(NR / 2) + 1]) / 2e6 }'
}

# row INPUT BYTES CASE prints one line of the table.
row() {
	local reference=0
	[[ -z $baseline ]] || reference=$(median baseline)
	awk -v input="$1" -v bytes="$2" -v name="$3" -v seconds="$(median "$3")" -v reference="$reference" '
		$1 > peak { peak = $1 }
		END {
			printf "%-6s %8.0f  %-9s %9.3f %7.0f %9.0f", input, bytes / 1e6, name, seconds, bytes / 1e6 / seconds, peak / 1024
			print (reference > 0 ? sprintf(" %9.1f", reference / seconds) : "")
		}' "$scratch/cases/$3.kib"
}

# bench INPUT FLAGS... simulates one file, times every case on it, and removes it.
bench() {
	local input=$1 file=$scratch/$1.h5 name i
	shift
	"$qreplay" simulate -o "$file" "$@" 2>"$scratch/log" || fail "$(cat "$scratch/log")"
	sync "$file"
	mkdir "$scratch/cases"
	round "$file" # to warm the page cache
	rm "$scratch/cases"/*
	for ((i = 0; i < rounds; i++)); do
		round "$file"
	done
	for name in dd classify analyze ${baseline:+baseline}; do
		row "$input" "$(wc -c <"$file")" "$name"
	done
	rm -r "$file" "$scratch/cases"
}

{
	"$qreplay" simulate -o "$scratch/calibration.h5" --seed 2 &&
		"$qreplay" calibrate "$scratch/calibration.h5" -o "$scratch/calibration.json"
} >"$scratch/log" 2>&1 || fail "$(cat "$scratch/log")"

echo "$("$qreplay" --version), $(getconf _NPROCESSORS_ONLN) cores, $(uname -sm); medians of $rounds runs after one to warm up"
printf '%-6s %8s  %-9s %9s %7s %9s%s\n' input MB case seconds MB/s "peak MiB" "${baseline:+  speed-up}"
bench small --shots $(((shots + 19) / 20))
bench large --shots "$shots"
bench gzip --shots $(((shots + 3) / 4)) --gzip

if [[ ${BENCH_KERNELS:-1} != 0 ]]; then
	echo
	go test -C "$root" -run '^$' -bench . -benchtime 200ms ./calibrate/internal/simd
fi
