#!/usr/bin/env bash
# Compares the whole command's time and memory with an earlier commit's, taking turns. Needs GNU time.
#
#   [RUNS=21] [FLAGS='--match palette'] scripts/compare-release.sh COMMIT SRC REF [SRC REF]...
#
# SRC is a picture or a folder of them. COMMIT may also be the path of a built otcolor.
set -euo pipefail
(($# >= 3 && $# % 2 == 1)) || { sed -n '2,6s/^# \?//p' "$0" >&2; exit 2; }
runs=${RUNS:-21}
source "$(dirname -- "$0")/measure.sh"
read -ra flags <<<"${FLAGS:-}"

if [[ -f $1 && -x $1 ]]; then
	cp -- "$1" "$work/then"
	go build -C "$top" -o "$work/now" ./cmd/otcolor
else
	build "$1"
fi
shift

# against LABEL UNIT FIGURE
against() {
	awk -v label="$1" -v unit="$2" -v now="$("$3" now)" -v was="$("$3" then)" \
		'BEGIN { printf "  %-12s %6.0f %s against %6.0f, ratio %.2f\n", label, now, unit, was, now / was }'
}

while (($# > 0)); do
	echo "$1"
	source=$(realpath -- "$1") reference=$(realpath -- "$2")
	(
		cd "$work"
		repeat in_turns "$source" "$reference" "${flags[@]}"
		against time ms milliseconds
		against CPU ms cpu_milliseconds
		against 'peak memory' MB megabytes
	)
	shift 2
done
