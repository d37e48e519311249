package heif

import "github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"

// maxMetaBytes bounds the box that describes the items, and so the tables made from it.
const maxMetaBytes = 16 << 20

// maxProperties is as many as one list can give an item.
const maxProperties = 255

// An item is a picture, a tile or a block of metadata.
type item struct {
	id          uint64
	kind        string
	contentType string
	flags       []byte   // in the file; the lowest bit hides the item
	properties  [][]byte // in the file; see meta.property
	links       map[string][]*item

	inline  bool // the extents count from the start of meta.inline
	extents []extent
}

type extent struct{ offset, length uint64 }

// meta is the contents of a file's "meta" box.
type meta struct {
	file       []byte
	inline     []byte
	primary    *item
	items      []*item // in the order listed
	byID       map[uint64]*item
	properties []box

	linkLists, propertyLists []box // "iref" and "iprp"
}

func parseMeta(file []byte) (*meta, error) {
	top := cursor{file, new(bool)}
	for b := range top.boxes() {
		if !b.is("meta") {
			continue
		}
		if len(b.data) > maxMetaBytes {
			return nil, fault.TooLarge("its header has more than %d bytes", maxMetaBytes)
		}
		m := &meta{file: file, byID: map[uint64]*item{}}
		m.read(b)
		if *top.overrun || m.primary == nil {
			return nil, fault.Malformed("its list of pictures cannot be read")
		}
		return m, nil
	}
	if !isSequence(file) {
		return nil, fault.ErrTruncated
	}
	return nil, fault.Unsupported("a sequence without a still picture")
}

func (m *meta) item(id uint64) *item {
	if m.byID[id] == nil {
		m.byID[id] = &item{id: id}
	}
	return m.byID[id]
}

func (m *meta) read(parent box) {
	parent.fullBox()
	for b := range parent.boxes() {
		switch string(b.kind) {
		case "pitm":
			version, _ := b.fullBox()
			m.primary = m.item(b.id(version > 0))
		case "iinf":
			m.readKinds(b)
		case "iloc":
			m.readLocations(b)
		case "iref":
			m.linkLists = append(m.linkLists, b)
			m.readLinks(b)
		case "iprp":
			m.propertyLists = append(m.propertyLists, b)
			m.readProperties(b)
		case "idat":
			m.inline = b.data
		}
	}
}

func (m *meta) readKinds(list box) {
	version, _ := list.fullBox()
	list.id(version > 0)
	for b := range list.boxes() {
		version, flags := b.uint(1), b.take(3)
		if !b.is("infe") || version < 2 || flags == nil {
			continue
		}
		it := m.item(b.id(version > 2))
		if it.flags != nil {
			continue // listed twice
		}
		b.take(2) // protection
		it.flags, it.kind = flags, string(b.take(4))
		b.text() // name
		it.contentType = b.text()
		m.items = append(m.items, it)
	}
}

func (m *meta) readLocations(b box) {
	version, _ := b.fullBox()
	sizes := b.uint(2)
	offsetSize, lengthSize, baseSize, indexSize := sizes>>12, sizes>>8&15, sizes>>4&15, sizes&15
	if version == 0 {
		indexSize = 0
	}
	for range b.times(b.id(version > 1)) {
		it := m.item(b.id(version > 1))
		it.inline = version > 0 && b.uint(2)&15 == 1
		b.take(2) // data reference
		base, count := b.uint(baseSize), b.uint(2)
		if lengthSize == 0 {
			count = min(count, 1) // it is the whole rest, and extents might take no bytes to list
		}
		for range b.times(count) {
			b.take(indexSize)
			it.extents = append(it.extents, extent{base + b.uint(offsetSize), b.uint(lengthSize)})
		}
	}
}

func (m *meta) readLinks(list box) {
	version, _ := list.fullBox()
	for b := range list.boxes() {
		from, kind := m.item(b.id(version > 0)), string(b.kind)
		if from.links == nil {
			from.links = map[string][]*item{}
		}
		for range b.times(b.uint(2)) {
			from.links[kind] = append(from.links[kind], m.item(b.id(version > 0)))
		}
	}
}

func (m *meta) readProperties(parent box) {
	for b := range parent.boxes() {
		if b.is("ipco") {
			for property := range b.boxes() {
				m.properties = append(m.properties, property)
			}
		}
		if !b.is("ipma") {
			continue
		}
		version, flags := b.fullBox()
		size := 1 + flags&1
		for range b.times(b.uint(4)) {
			it := m.item(b.id(version > 0))
			for range b.times(b.uint(1)) {
				if index := b.take(size); len(it.properties) < maxProperties {
					it.properties = append(it.properties, index)
				}
			}
		}
	}
}

// propertiesOf returns an item's properties in their order.
func (m *meta) propertiesOf(it *item) (properties []box) {
	for _, index := range it.properties {
		if b, ok := m.property(index); ok {
			properties = append(properties, b)
		}
	}
	return properties
}

// property looks up an index, which counts from 1. Its top bit marks an essential property.
func (m *meta) property(index []byte) (b box, ok bool) {
	i := int(index[0] & 0x7f)
	if len(index) > 1 {
		i = i<<8 | int(index[1])
	}
	if i < 1 || i > len(m.properties) {
		return b, false
	}
	return m.properties[i-1], true
}

// parts returns the pieces of an item's data, and whether the file holds them all.
func (m *meta) parts(it *item) (parts [][]byte, complete bool) {
	source := m.file
	if it.inline {
		source = m.inline
	}
	overrun := false
	for _, e := range it.extents {
		c := cursor{source, &overrun}
		if c.take(e.offset); e.length > 0 {
			c.data = c.take(e.length)
		}
		parts = append(parts, c.data)
	}
	return parts, !overrun
}
