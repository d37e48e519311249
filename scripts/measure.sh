# What the scripts that time whole commands share. They set $runs first, and measure inside $work.
export LC_ALL=C
unset GOGC GOMEMLIMIT # the command tunes its own heap, unless they are set

fail() {
	echo "${0##*/}: $*" >&2
	exit 2
}

[[ $runs =~ ^[1-9][0-9]*$ ]] || fail "RUNS must be a positive whole number"
[[ ${EPOCHREALTIME:-} ]] || fail "needs bash 5 or later"
gnu_time=$(type -P gtime || type -P time) || fail "needs GNU time"
top=$(cd -- "$(dirname -- "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# measure NAME COMMAND... adds a line of milliseconds, peak megabytes and milliseconds of CPU to NAME.runs.
# The command must write out.jpg, as a file or a folder.
measure() {
	local name=$1 start end
	shift
	rm -rf out.jpg
	start=$EPOCHREALTIME
	"$gnu_time" -f '%M %U %S' -o used "$@" >log 2>&1 || fail "$name failed: $(head log)"
	end=$EPOCHREALTIME
	[[ -s out.jpg ]] || fail "$name wrote no picture"
	awk -v start="$start" -v end="$end" '{ print (end - start) * 1000, $1 * 1024 / 1e6, ($2 + $3) * 1000 }' used >>"$name.runs"
}

# repeat COMMAND... runs a round of measurements $runs times, after one that is not counted.
repeat() {
	local i
	"$@"
	rm ./*.runs
	for ((i = 0; i < runs; i++)); do
		"$@"
	done
}

# median COLUMN NAME
median() {
	cut -d ' ' -f "$1" "$2.runs" | sort -n | awk '{ v[NR] = $1 } END { print (v[int((NR + 1) / 2)] + v[int(NR / 2) + 1]) / 2 }'
}
milliseconds() { median 1 "$1"; }
megabytes() { median 2 "$1"; }
cpu_milliseconds() { median 3 "$1"; }

# build COMMIT [FLAG...] makes the programs `then`, from a commit, and `now`, from this checkout.
build() {
	if [[ ! -d $work/source ]]; then
		mkdir "$work/source"
		git -C "$top" archive "$1" | tar -x -C "$work/source"
	fi
	go build -C "$work/source" -trimpath "${@:2}" -o "$work/then" ./cmd/otcolor
	go build -C "$top" -trimpath "${@:2}" -o "$work/now" ./cmd/otcolor
}

# in_turns SRC REF [FLAG...] measures `then` and `now` once each. SRC is a picture or a folder.
in_turns() {
	local program output=out.jpg
	[[ ! -d $1 ]] || output+=/
	for program in then now; do
		measure "$program" "./$program" "$1" --ref "$2" -o "$output" "${@:3}"
	done
}
