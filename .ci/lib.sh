# What .ci/run, .ci/full and each of .ci/checks start with. A check can be run alone.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

step() { printf '\n== %s (%s)\n' "$1" "$(date +%T)"; }
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# need PACKAGE... installs those of Debian's packages that are missing.
need() {
	local package missing=() sudo=()
	for package; do
		[ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
	done
	[ ${#missing[@]} -gt 0 ] || return 0
	[ "$(id -u)" = 0 ] || sudo=(sudo)
	{
		"${sudo[@]}" apt-get update -qq &&
			"${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}"
	} >"$scratch/apt.log" 2>&1 || { cat "$scratch/apt.log"; return 1; }
}

# prepare_tests installs what the Go tests need, and sets how they are built and run.
prepare_tests() {
	local packages=(
		clang-16 g++                                        # CUDA kernels and the stand-in driver
		ffmpeg git parallel python3-pot                     # peers for looks, batches and solvers
		imagemagick libheif-examples libimage-exiftool-perl # independent readers of image files
		libavif-bin libjpeg-turbo-progs libtiff-tools libvips-tools pngcheck webp
		libraw-bin                                          # develops camera raw files
		groff-base fish zsh                                 # check the manual page and the quoting of commands
	)
	# Debug information only adds to the time of compiling from an empty cache.
	# The whole of vet runs by itself, so "go test" need not repeat part of it for each build.
	GOFLAGS="$(go env GOFLAGS) -gcflags=all=-dwarf=false -ldflags=-w -vet=off"
	export GOFLAGS GOGC=400
	# For the race detector, clearing shadow memory in place is cheaper than mapping it again.
	export GORACE="atexit_sleep_ms=0 clear_shadow_mmap_threshold=67108864"
	# With the outside test data in place, nothing may be skipped for want of a file or program.
	if [ -d "${OTCOLOR_SHARED:-../shared}" ]; then
		export OTCOLOR_TEST_STRICT=1
	fi

	step "install"
	need "${packages[@]}" &
	local apt=$!
	go mod download
	go build ./...
	GOBIN=$scratch go install honnef.co/go/tools/cmd/staticcheck@v0.8.2
	wait $apt
}
