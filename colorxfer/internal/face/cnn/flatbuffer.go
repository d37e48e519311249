package cnn

import "encoding/binary"

// A flatFile is a FlatBuffers file. A read outside it gives zeros and marks it
// as damaged, so that its user need only check once.
type flatFile struct {
	data    []byte
	damaged bool
}

func (f *flatFile) slice(at, n int64) []byte {
	if at < 0 || at+n > int64(len(f.data)) {
		f.damaged = true
		return nil
	}
	return f.data[at : at+n]
}

// uint reads an integer of up to four bytes.
func (f *flatFile) uint(at, size int64) int64 {
	var word [4]byte
	copy(word[:], f.slice(at, size))
	return int64(binary.LittleEndian.Uint32(word[:]))
}

func (f *flatFile) follow(at int64) int64 { return at + f.uint(at, 4) }

func (f *flatFile) root() table { return table{f, f.follow(0)} }

// A table is a record with numbered fields. One that is absent, as at 0, has none.
type table struct {
	file *flatFile
	at   int64
}

// field returns where a field lies, or 0 if it is absent.
func (t table) field(n int) int64 {
	if t.at == 0 {
		return 0
	}
	index := t.at - int64(int32(t.file.uint(t.at, 4)))
	if entry := int64(4 + 2*n); entry < t.file.uint(index, 2) {
		if offset := t.file.uint(index+entry, 2); offset != 0 {
			return t.at + offset
		}
	}
	return 0
}

func (t table) scalar(n int, size int64, otherwise int) int {
	if at := t.field(n); at != 0 {
		return int(int32(t.file.uint(at, size)))
	}
	return otherwise
}

func (t table) byte(n int) int { return t.scalar(n, 1, 0) }
func (t table) int(n int) int  { return t.scalar(n, 4, 0) }

func (t table) table(n int) table {
	if at := t.field(n); at != 0 {
		return table{t.file, t.file.follow(at)}
	}
	return table{file: t.file}
}

func (t table) bytes(n int) []byte {
	if at := t.table(n).at; at != 0 {
		return t.file.slice(at+4, t.file.uint(at, 4))
	}
	return nil
}

// A list is a vector of 32-bit integers or of tables.
type list struct {
	file *flatFile
	at   int64
	len  int
}

func (t table) list(n int) list {
	if at := t.table(n).at; at != 0 {
		return list{t.file, at + 4, len(t.file.slice(at+4, 4*t.file.uint(at, 4))) / 4}
	}
	return list{file: t.file}
}

func (l list) has(i int) bool {
	ok := 0 <= i && i < l.len
	l.file.damaged = l.file.damaged || !ok
	return ok
}

func (l list) int(i int) int {
	if !l.has(i) {
		return 0
	}
	return int(int32(l.file.uint(l.at+4*int64(i), 4)))
}

func (l list) table(i int) table {
	if !l.has(i) {
		return table{file: l.file}
	}
	return table{l.file, l.file.follow(l.at + 4*int64(i))}
}
