# What .ci/run and each of .ci/checks start with. A check can be run alone.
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
