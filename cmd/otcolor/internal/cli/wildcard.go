package cli

import (
	"cmp"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// expandWildcards does on Windows what shells do elsewhere. No name there can
// hold * or ?, so nothing needs quoting.
func expandWildcards(args ...string) (names []string, err error) {
	if runtime.GOOS != "windows" {
		return args, nil
	}
	for _, arg := range args {
		if wildcardAt(arg) < 0 {
			names = append(names, arg)
		} else if matches := glob(arg); len(matches) > 0 {
			names = append(names, matches...)
		} else {
			return nil, Usagef("no file matches %s", arg)
		}
	}
	return names, nil
}

// wildcardAt returns the index of the first * or ?, or -1. That in \\?\C: is none.
func wildcardAt(pattern string) int {
	volume := len(filepath.VolumeName(pattern))
	if i := strings.IndexAny(pattern[volume:], "*?"); i >= 0 {
		return volume + i
	}
	return -1
}

// glob is [filepath.Glob] as Windows users expect it: case is ignored, in the
// order too, and brackets are plain characters.
func glob(pattern string) []string { return globFrom("", pattern) }

// globFrom matches pattern below found, which is taken as it is.
func globFrom(found, pattern string) (matches []string) {
	at := wildcardAt(pattern)
	if at < 0 {
		if path := found + pattern; pattern == "" || Exists(path) && (IsFolder(path) || !NamesFolder(path)) {
			return []string{path}
		}
		return nil
	}
	end := len(pattern)
	if i := strings.IndexAny(pattern[at:], "/"+string(filepath.Separator)); i >= 0 {
		end = at + i
	}
	dir, element := filepath.Split(pattern[:end])
	entries, _ := os.ReadDir(cmp.Or(found+dir, ".")) // as in a shell, what cannot be listed matches nothing
	slices.SortStableFunc(entries, func(a, b os.DirEntry) int {
		return strings.Compare(strings.ToLower(a.Name()), strings.ToLower(b.Name()))
	})
	for _, entry := range entries {
		if matchesName(element, entry.Name()) {
			matches = append(matches, globFrom(found+dir+entry.Name(), pattern[end:])...)
		}
	}
	return matches
}

// matchesName passes over names that start with a dot, such as the ._a.jpg that
// macOS leaves on cards, unless the pattern does too.
func matchesName(pattern, name string) bool {
	ok, _ := filepath.Match(strings.ReplaceAll(strings.ToLower(pattern), "[", "[[]"), strings.ToLower(name))
	return ok && (name[0] != '.' || pattern[0] == '.')
}
