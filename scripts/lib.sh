# What the scripts here and the checks of other platforms share.

all_targets=({linux,darwin,windows}/{amd64,arm64})

# go_for OS/ARCH VERB ARG... runs the go command with a release's settings, which give a static binary that loads no
# codec from the system. Everything that builds for another platform goes through it, and so compiles each package once.
go_for() {
	CGO_ENABLED=0 GOOS=${1%/*} GOARCH=${1#*/} go "$2" -tags nodynamic -trimpath -gcflags=all=-dwarf=false "${@:3}"
}
