#!/usr/bin/env bash
# Builds an archive and a Python wheel for each target, a Debian package for each Linux one, and their checksums.
#
#   scripts/release.sh OUTDIR [OS/ARCH...]     the default is all six supported targets
#
# The version is $OTCOLOR_VERSION, or else comes from git. docs/install.md says what the script needs.
set -euo pipefail
fail() { echo "release.sh: $*" >&2; exit 1; }
[[ ${1:--} != -* ]] || fail "usage: scripts/release.sh OUTDIR [OS/ARCH...]"
out=$(realpath -m -- "$1")
shift
cd "$(dirname "$0")/.."
source scripts/lib.sh
(($# > 0)) || set -- "${all_targets[@]}"
for target; do
	printf '%s\n' "${all_targets[@]}" | grep -xF -e "$target" >/dev/null || fail "$target is not one of ${all_targets[*]}"
done

# git_version is the tag, followed by the count and the name of any commits since.
git_version() {
	local version
	version=$(git describe --tags --match 'v[0-9]*' 2>/dev/null) ||
		version=v0.0.0-$(git rev-list --count HEAD)-g$(git rev-parse --short HEAD) || return
	[ -z "$(git status --porcelain --untracked-files=no)" ] || version+=.dirty
	sed -E 's/-([0-9]+)-g([0-9a-f]+)/+\1.g\2/' <<<"$version"
}
version=${OTCOLOR_VERSION:-$(git_version)} || fail "outside a git checkout, set OTCOLOR_VERSION"
version=${version#v}
[[ $version =~ ^[0-9][0-9A-Za-z.+-]*$ ]] || fail "$version is not a version such as 1.2.0 or 1.2.0-rc1"

# With the times, owners, modes and order fixed, one commit gives the same bytes each time.
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
export SOURCE_DATE_EPOCH TZ=UTC LC_ALL=C
umask 022
settle() { chmod -R u=rwX,go=rX "$1" && find "$1" -exec touch -d "@$SOURCE_DATE_EPOCH" {} +; }

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$out" "$work"/{done,common/completions}

build() { go_for "$1" build -buildvcs=false -ldflags="-s -w -X main.releaseVersion=v$version" -o "$2" ./cmd/otcolor; }

# The command writes its own manual and completions, from its flags.
build "$(go env GOHOSTOS)/$(go env GOHOSTARCH)" "$work/otcolor"
"$work/otcolor" manual >"$work/common/otcolor.1"
"$work/otcolor" completion bash >"$work/common/completions/otcolor.bash"
"$work/otcolor" completion zsh >"$work/common/completions/_otcolor"
"$work/otcolor" completion fish >"$work/common/completions/otcolor.fish"
cp -R LICENSE README.md docs "$work/common"

# To dpkg, a tilde is what puts 1.2.0-rc1 before 1.2.0.
deb_version=${version//-/\~}
# Debian requires an address. The project has none, and the .invalid domain is reserved to say so.
maintainer=${OTCOLOR_MAINTAINER:-The otcolor authors <no-reply@otcolor.invalid>}

# deb FOLDER ARCH packs the contents of an archive for Debian and Ubuntu.
deb() {
	local root=$work/deb-$2 share=$work/deb-$2/usr/share
	install -D "$1/otcolor" "$root/usr/bin/otcolor"
	install -Dm644 "$1/completions/otcolor.bash" "$share/bash-completion/completions/otcolor"
	install -Dm644 "$1/completions/_otcolor" "$share/zsh/vendor-completions/_otcolor"
	install -Dm644 "$1/completions/otcolor.fish" "$share/fish/vendor_completions.d/otcolor.fish"
	mkdir -p "$share/man/man1" "$share/doc/otcolor" "$root/DEBIAN"
	gzip -9n <"$1/otcolor.1" >"$share/man/man1/otcolor.1.gz"
	cp -R "$1/README.md" "$1/docs" "$share/doc/otcolor"
	# Debian wants a licence that it installs itself to be referred to. The terms end with these words of their ninth section.
	cat "$1/LICENSE" <(echo) "$1/THIRD-PARTY-LICENSES.txt" |
		sed '/TERMS AND CONDITIONS FOR USE, REPRODUCTION, AND DISTRIBUTION/,/accepting any such warranty or additional liability/c\
   The terms are in /usr/share/common-licenses/Apache-2.0.' >"$share/doc/otcolor/copyright"
	printf 'otcolor (%s) unstable; urgency=medium\n\n  * Release %s.\n\n -- %s  %s\n' \
		"$deb_version" "$version" "$maintainer" "$(date -Rd "@$SOURCE_DATE_EPOCH")" | gzip -9n >"$share/doc/otcolor/changelog.gz"
	install -Dm644 /dev/stdin "$share/lintian/overrides/otcolor" <<-OVERRIDES
		# Go without cgo links no C library, so that one file runs on any Linux.
		otcolor: statically-linked-binary *usr/bin/otcolor*
	OVERRIDES
	(cd "$root" && find usr -type f | sort | xargs -d '\n' md5sum >DEBIAN/md5sums)
	cat >"$root/DEBIAN/control" <<-CONTROL
		Package: otcolor
		Version: $deb_version
		Architecture: $2
		Maintainer: $maintainer
		Installed-Size: $(find "$root/usr" -type f -printf '%s\n' | awk '{ kib += int(($1 + 1023) / 1024) } END { print kib }')
		Recommends: libheif-examples, libavif-bin
		Suggests: ffmpeg, libraw-bin
		Section: graphics
		Priority: optional
		Description: give one photo the colours of another
		 otcolor matches shots, grades folders, and saves and applies looks, by
		 optimal transport. It needs libheif-examples for HEIC, and ffmpeg for video.
		 libraw-bin reads camera raw files, and libavif-bin makes AVIF faster.
	CONTROL
	settle "$root"
	dpkg-deb --root-owner-group -Zgzip -z6 --build "$root" "$work/done/otcolor_${version}_$2.deb" >/dev/null
}

for target; do
	echo "otcolor $version for $target"
	os=${target%/*} arch=${target#*/}
	name=otcolor_${version}_${os}_$arch
	cp -RT "$work/common" "$work/$name"
	scripts/licences.sh "$target" >"$work/$name/THIRD-PARTY-LICENSES.txt"
	build "$target" "$work/$name/"
	settle "$work/$name"
	if [ "$os" = windows ]; then
		(cd "$work" && find "$name" | sort | zip -qX -@ "done/$name.zip")
	else
		tar -C "$work" --sort=name --owner=0 --group=0 --numeric-owner -c "$name" | gzip -n >"$work/done/$name.tar.gz"
	fi
	[ "$os" != linux ] || deb "$work/$name" "$arch"
	program=otcolor
	[ "$os" != windows ] || program+=.exe
	wheel=$(python3 -B python/wheel_backend.py "$work/done" "$version" "$target" "$work/$name"/{"$program",LICENSE,THIRD-PARTY-LICENSES.txt})
done

# The checksums cover the targets of earlier runs into the same folder too.
mv "$work"/done/* "$out"
cd "$out"
sha256sum "otcolor_${version}_"* "${wheel%%-py3-*}"-py3-*.whl >SHA256SUMS
