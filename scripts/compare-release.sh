#!/usr/bin/env bash
# Times the whole command against an earlier commit's, in one run. Needs Debian's hyperfine.
#
#   scripts/compare-release.sh COMMIT SRC REF [SRC REF]...
set -euo pipefail
(($# >= 3 && $# % 2 == 1)) || { sed -n '2,4s/^# \?//p' "$0" >&2; exit 2; }
top=$(dirname -- "$0")/..
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir "$work/source"
git -C "$top" archive "$1" | tar -x -C "$work/source"
go build -C "$work/source" -o "$work/then" ./cmd/otcolor
go build -C "$top" -o "$work/now" ./cmd/otcolor
shift

for ((; $# > 0; )); do
	# hyperfine splits its commands into words, so it gets the photos under plain names.
	cp -f -- "$1" "$work/source.in"
	cp -f -- "$2" "$work/reference.in"
	(cd "$work" && hyperfine -N --style none --warmup 3 --runs "${RUNS:-21}" --export-csv times.csv \
		-L program then,now './{program} source.in reference.in -o out.jpg' 2>log) || { cat "$work/log" >&2; exit 1; }
	printf '%s: ' "$1"
	awk -F, 'NR == 2 { then = $4 } NR == 3 { printf "%.0f ms against %.0f ms, ratio %.2f\n", 1000 * $4, 1000 * then, $4 / then }' "$work/times.csv"
	shift 2
done
