#!/usr/bin/env bash
# Times this checkout against release d0ec43a, taking turns, and exits with 1 if a target is missed.
#
#   [RUNS=11] scripts/speed-targets.sh LARGE.jpg
#
# LARGE.jpg has 24 megapixels. The other photos come from $OTCOLOR_SHARED, or else from the
# folder `shared` beside the checkout. Needs Go, GNU time and ImageMagick.
set -euo pipefail
(($# == 1)) || { sed -n '2,7s/^# \?//p' "$0" >&2; exit 2; }
runs=${RUNS:-11}
source "$(dirname -- "$0")/measure.sh"
release=d0ec43a
most_megabytes=105

photos=$(realpath -- "${OTCOLOR_SHARED:-$top/../shared}/photos") && [[ -d $photos ]] || fail "needs the photos in OTCOLOR_SHARED"
[[ -f $1 ]] || fail "$1 is not a file"
large=$(realpath -- "$1")
command -v mogrify >/dev/null || fail "needs ImageMagick"
cd "$work"

# The folder has landscapes, people and things: every outdoor photo, and every third stock photo.
mkdir folder
stock=("$photos"/stock/*.jpg)
varied=("$photos"/outdoors/*.jpg)
for ((i = 0; i < ${#stock[@]}; i += 3)); do
	varied+=("${stock[i]}")
done
mogrify -path folder -resize '640x360^' -gravity center -extent 640x360 -sampling-factor 2x2 -quality 90 "${varied[@]}"

missed=0
# target LABEL LIMIT SRC REF [FLAG...] prints one row. The limit is on the ratio of wall times.
target() {
	repeat in_turns "${@:3}"
	awk -v label="$1" -v limit="$2" -v most="$most_megabytes" -v now="$(milliseconds now)" -v was="$(milliseconds then)" \
		-v cpu="$(cpu_milliseconds now)" -v cpu_was="$(cpu_milliseconds then)" -v memory="$(megabytes now)" 'BEGIN {
		over = now / was > limit + 0 || memory > most + 0
		printf "%-36s %7.0f %10.0f %6.2f %6.2f %9.2f %8.0f  %s\n", label, now, was, now / was, limit, cpu / cpu_was, memory, over ? "MISSED" : "met"
		exit over
	}' || missed=1
}

echo "$(uname -sm), $(getconf _NPROCESSORS_ONLN) cores, median of $runs, against $release; memory may reach $most_megabytes MB"
printf '%-36s %7s %10s %6s %6s %9s %8s\n' job 'now, ms' 'then, ms' ratio limit 'CPU ratio' 'peak MB'
build "$release"
target "${#varied[@]} small JPEGs, repainted" 0.9 folder "$photos/autumn.jpg"
target "${#varied[@]} small JPEGs, colours kept" 0.9 folder "$photos/flower.jpg"
target '24 MP JPEG' 1 "$large" "$photos/autumn.jpg"
target '24 MP JPEG, --match palette' 1 "$large" "$photos/autumn.jpg" --match palette
target '0.75 MP JPEG, --match palette' 1 "$photos/woods.jpg" "$photos/autumn.jpg" --match palette
target 'The leuven pair' 1 "$photos/views/leuvenA.jpg" "$photos/views/leuvenB.jpg"
build "$release" -tags purego
target '24 MP JPEG, -tags purego' 0.65 "$large" "$photos/autumn.jpg"
exit "$missed"
