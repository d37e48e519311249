#!/usr/bin/env bash
# Draws the pictures in the README and the docs, by the commands beside them. Needs ImageMagick.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
go build -o "$work/otcolor" ./cmd/otcolor
otcolor() { "$work/otcolor" -q "$@"; }

# Two shots of one table: other framing, and one under a green light with a flat curve.
convert testdata/coffee.png -crop 480x320+0+10 +repage -color-matrix '0.62 0.2 0.05 0.12 0.85 0.08 0.05 0.15 0.7' \
	+level 8%,92% -strip -quality 92 docs/shots/office.jpg
convert testdata/coffee.png -distort SRT 4 -crop 450x300+130+70 +repage -strip -quality 92 docs/shots/daylight.jpg

# strip OUT COLUMNS HEIGHT LABEL FILE... sets labelled pictures side by side.
strip() {
	local out=$1 columns=$2 height=$3 tiles=()
	for ((i = 4; i < $#; i += 2)); do
		tiles+=(-label "${@:i:1}" "${@:i+1:1}")
	done
	montage -background '#1b1b1b' -fill '#dddddd' -font DejaVu-Sans -pointsize 15 "${tiles[@]}" \
		-tile "${columns}x" -geometry "x$height+6+6" -strip -quality 86 "$out"
}

otcolor docs/shots/office.jpg docs/shots/daylight.jpg -o "$work/scene.png"
strip docs/scene.jpg 3 240 source docs/shots/office.jpg reference docs/shots/daylight.jpg result "$work/scene.png"

otcolor testdata/astronaut.png testdata/rocket.jpg -o "$work/look.png"
otcolor testdata/astronaut.png testdata/rocket.jpg --repaint 1 -o "$work/repainted.png"
strip docs/look.jpg 4 250 source testdata/astronaut.png reference testdata/rocket.jpg result "$work/look.png" \
	'with --repaint 1' "$work/repainted.png"

# Three framings, each under a light of its own.
mkdir -p docs/shoot
relight() { convert "$1" -resize x240 -colorspace RGB -color-matrix "$2 0 0 0 $3 0 0 0 $4" -colorspace sRGB -strip -quality 90 "docs/shoot/$5"; }
relight "testdata/astronaut.png[400x330+30+0]" 0.9 0.6 0.3 lamp.jpg
relight "testdata/astronaut.png[380x280+20+232]" 0.3 0.4 0.3 office.jpg
relight "testdata/astronaut.png[360x300+152+20]" 0.4 0.55 0.85 shade.jpg
otcolor docs/shoot --ref testdata/astronaut.png --match light -o "$work/graded"
strip docs/folder.jpg 4 185 before docs/shoot/lamp.jpg before docs/shoot/office.jpg before docs/shoot/shade.jpg reference testdata/astronaut.png \
	after "$work/graded/lamp.jpg" after "$work/graded/office.jpg" after "$work/graded/shade.jpg"

# Twelve overlapping views of one photo, each with its own exposure, white balance and contrast, and all with dark corners.
mkdir "$work/views"
before=() after=()
for ((k = 0; k < 12; k++)); do
	place=+$((k % 4 * 128))+$((k / 4 * 110)) light=$((k * 7 % 12 * 2 + 76))
	convert testdata/coffee.png -crop "216x180$place" +repage -fx 'u * 0.8 ^ (2 * ((i / w - 0.5) ^ 2 + (j / h - 0.5) ^ 2))' \
		-color-matrix "$((light + k * 5 % 11 - 5))e-2 0 0 0 ${light}e-2 0 0 0 $((light + k * 3 % 7 * 4 - 12))e-2" \
		-gamma "$((92 + k * 4 % 5 * 4))e-2" -strip "$work/views/$k.png"
	before+=(-page "$place" "$work/views/$k.png") after+=(-page "$place" "$work/even/$k.png")
done
otcolor balance "$work/views" -o "$work/even"
convert "${before[@]}" -mosaic "$work/before.png"
convert "${after[@]}" -mosaic "$work/after.png"
strip docs/balance.jpg 2 360 before "$work/before.png" after "$work/after.png"

otcolor docs/shots/office.jpg docs/shots/daylight.jpg --preview "$work/preview.png"
convert "$work/preview.png" -resize 1440x -strip -quality 86 docs/preview.jpg
