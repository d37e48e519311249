#!/usr/bin/env bash
# Compares otcolor's time and memory with other programs'. Run it without arguments for help.
set -euo pipefail

if (($# != 3)); then
	cat >&2 <<'END'
usage: scripts/compare-speed.sh SMALL.jpg LARGE.jpg REFERENCE.jpg

Builds otcolor and gives both photos the reference's colours, beside G'MIC and
beside `djpeg | cjpeg`, which only decodes and encodes. Then does the same for
ten copies of LARGE in one picture. The targets are meant for about 1 megapixel
in SMALL and 24 in LARGE. Exits with 1 if one is missed.

The programs take turns, so that a busy machine slows them alike. Each figure
is the median of $RUNS runs (default 5), after one that is not counted.

Needs Go and Debian's gmic, libjpeg-turbo-progs, libvips-tools and time.
END
	exit 2
fi

runs=${RUNS:-5}
source "$(dirname -- "$0")/measure.sh"
for program in go gmic djpeg cjpeg vips vipsheader; do
	command -v "$program" >/dev/null || fail "needs $program"
done

# G'MIC reads its arguments as a script, so it gets the photos under plain names.
for name in small large reference; do
	[[ -f $1 ]] || fail "$1 is not a file"
	cp -- "$1" "$work/$name.jpg"
	shift
done
CGO_ENABLED=0 go build -C "$top" -o "$work/otcolor" ./cmd/otcolor
cd "$work"
vips replicate large.jpg 'huge.jpg[Q=92,subsample-mode=on]' 2 5

round() {
	measure small-otcolor ./otcolor small.jpg reference.jpg -o out.jpg
	measure small-gmic gmic small.jpg reference.jpg 'transfer_pca[0]' '[1]' 'keep[0]' cut 0,255 o out.jpg,92
	measure large-otcolor ./otcolor large.jpg reference.jpg -o out.jpg
	measure large-gmic gmic large.jpg reference.jpg 'transfer_histogram[0]' '[1],256' 'keep[0]' cut 0,255 o out.jpg,92
	measure large-libjpeg bash -o pipefail -c 'djpeg large.jpg | cjpeg -quality 92 >out.jpg'
	measure huge-otcolor ./otcolor huge.jpg reference.jpg -o out.jpg
}

repeat round

megapixels() { awk -v w="$(vipsheader -f width "$1.jpg")" -v h="$(vipsheader -f height "$1.jpg")" 'BEGIN { print w * h / 1e6 }'; }

# row PHOTO PROGRAM LABEL
row() {
	printf '%-28s %10.1f %9.0f %9.0f\n' "$3" "$(megapixels "$1")" "$(milliseconds "$1-$2")" "$(megabytes "$1-$2")"
}

missed=0
# ratio LABEL NUMERATOR DENOMINATOR [LIMIT]
ratio() {
	awk -v label="$1" -v a="$2" -v b="$3" -v limit="${4:-}" 'BEGIN {
		over = limit != "" && a / b > limit + 0
		printf "%-44s %7.2f%s\n", label, a / b, limit == "" ? "" : "   at most " limit (over ? ": MISSED" : ": met")
		exit over
	}' || missed=1
}

echo "$(uname -sm), $(getconf _NPROCESSORS_ONLN) cores, median of $runs"
printf '\n%-28s %10s %9s %9s\n' program megapixels ms 'peak MB'
row small otcolor otcolor
row small gmic "G'MIC transfer_pca"
row large otcolor otcolor
row large gmic "G'MIC transfer_histogram"
row large libjpeg 'djpeg | cjpeg'
row huge otcolor otcolor
echo
ratio "small photo: time / G'MIC's" "$(milliseconds small-otcolor)" "$(milliseconds small-gmic)" 0.25
ratio "large photo: time / G'MIC's" "$(milliseconds large-otcolor)" "$(milliseconds large-gmic)" 0.6
ratio "large photo: time / that of djpeg | cjpeg" "$(milliseconds large-otcolor)" "$(milliseconds large-libjpeg)"
ratio "large photo: memory / G'MIC's" "$(megabytes large-otcolor)" "$(megabytes large-gmic)"
ratio "large photo: memory in MB" "$(megabytes large-otcolor)" 1 120
ratio "ten times the pixels: growth in time" "$(milliseconds huge-otcolor)" "$(milliseconds large-otcolor)" 10
ratio "ten times the pixels: growth in memory" "$(megabytes huge-otcolor)" "$(megabytes large-otcolor)" 10
exit "$missed"
