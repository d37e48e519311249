#!/usr/bin/env bash
# Checks that the command builds without cgo, as a release does and with the cuda tag.
#
#   scripts/cross-build.sh [OS/ARCH...]     the default is all six supported targets
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/lib.sh

(($# > 0)) || set -- "${all_targets[@]}"
for target; do
	# The last -tags wins, so the second build also covers leaving out nodynamic.
	for tags in nodynamic cuda; do
		echo "$target $tags"
		go_for "$target" build -tags $tags -ldflags=-w -o /dev/null ./cmd/otcolor
	done
done
