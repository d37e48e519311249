#!/usr/bin/env bash
# Prints the licences of everything that is linked into a release or embedded in it.
#
#   scripts/licences.sh OS/ARCH
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/lib.sh
export LC_ALL=C
shopt -s nullglob nocaseglob
target=${1:?usage: scripts/licences.sh OS/ARCH}

fail() { echo "licences.sh: $*" >&2; exit 1; }

# show TITLE FILE prints a file, unless it has been printed.
declare -A shown
show() {
	[ -s "$2" ] || fail "$1: $2 is missing; see docs/install.md"
	[ -z "${shown[$2]:-}" ] || return 0
	shown[$2]=yes
	printf '\n======== %s ========\n\n' "$1"
	cat "$2"
}

# show_above NAME ROOT FOLDER prints the notices from a folder up to the root of its module.
show_above() {
	local folder=$3 file found=
	while true; do
		for file in "$folder"/{licen[cs]e,copying,notice,patents}* "$folder"/third_party_licenses*/*; do
			[[ -f $file && $file != *.go ]] || continue
			show "$1: ${file#"$2"/}" "$file"
			found=yes
		done
		[ "$folder" != "$2" ] || break
		folder=${folder%/*}
	done
	[ -n "$found" ] || fail "$1 has no licence file"
}

echo "otcolor for $target contains the following works. Each is used under the terms below its name."
goroot=$(go env GOROOT)
show_above "Go's runtime and standard library, $(go env GOVERSION)" "$goroot" "$goroot"

# Each line is a module, its root, and a file or folder of it that goes into the command.
parts=$(go_for "$target" list -deps -f '{{with $m := .Module}}{{$name := or (and $m.Main "otcolor") (print $m.Path " " $m.Version)}}
{{- $name}}|{{$m.Dir}}|{{$.Dir}}/.{{range $.EmbedFiles}}
{{$name}}|{{$m.Dir}}|{{$.Dir}}/{{.}}{{end}}{{end}}' ./cmd/otcolor | sort)
while IFS='|' read -r name root part; do
	show_above "$name" "$root" "${part%/*}"
	# These hold works for which their modules have no licence file.
	case $part in
	*/font/gofont/*) show "$name: the Go fonts" "$root/font/gofont/ttfs/README" ;;
	*/gen2brain/avif*.wasm*)
		show "libaom's patent licence and bundled code, in the AVIF codec" /usr/share/doc/libaom3/copyright
		show "libyuv, in the AVIF codec" /usr/share/doc/libyuv0/copyright
		;;&
	*.wasm*) show "wasi-libc and musl, in the WebAssembly codecs" /usr/share/doc/wasi-libc/copyright ;;
	esac
done <<<"$parts"
