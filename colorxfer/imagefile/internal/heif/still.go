package heif

import (
	"bytes"
	"slices"
)

// Still returns a copy of file in which decoders see the primary picture alone,
// and nothing else that they might object to. They see its alpha only if asked.
// Nothing moves, so all offsets stay true.
func Still(file []byte, alpha bool) ([]byte, error) {
	file = bytes.Clone(file)
	m, err := parseMeta(file)
	if err != nil {
		return nil, err
	}
	m.dropLinks(alpha)
	for _, it := range m.items {
		if it != m.primary && it.isPicture() {
			it.flags[2] |= 1
		}
	}
	m.dropProfiles()
	top := cursor{file, new(bool)}
	for b := range top.boxes() {
		if b.is("moov") {
			copy(b.kind, "free")
		}
		// Under a sequence's brand, decoders prefer the track or refuse the file.
		for i := 0; b.is("ftyp") && i+4 <= len(b.data); i += 4 {
			copy(b.data[i:], stillBrands[string(b.data[i:i+4])])
		}
	}
	return file, nil
}

var stillBrands = map[string]string{"avis": "avif", "msf1": "heic", "hevc": "heic", "hevx": "heix"}

// dropLinks leaves only the links that make up the primary picture. libheif before
// 1.18 refuses the file if a companion belongs to two pictures, as they do since iOS 18.
func (m *meta) dropLinks(alpha bool) {
	isAlpha, ofPrimary := map[*item]bool{}, map[*item]bool{}
	for _, it := range m.items {
		isAlpha[it], ofPrimary[it] = alpha && m.isAlpha(it), slices.Contains(it.links["auxl"], m.primary)
	}
	for _, list := range m.linkLists {
		body := list.data
		version, _ := list.fullBox()
		kept := bytes.Clone(body[:len(body)-len(list.data)])
		for b := range list.boxes() {
			link := b.data
			from, count := m.byID[b.id(version > 0)], b.uint(2)
			switch {
			case b.is("auxl") && isAlpha[from] && count > 1 && ofPrimary[from]:
				id := fields(uint32(m.primary.id))
				id = id[2-2*min(version, 1):]
				kept = append(kept, pack("auxl", link[:len(id)], uint16(1), id)...)
			case b.is("auxl") && isAlpha[from] && count == 1, b.is("dimg"), b.is("prem") && alpha:
				kept = append(kept, pack(string(b.kind), link)...)
			}
		}
		// The list shrinks, and a free box takes up the rest if there is room for one.
		if spare := len(body) - len(kept); spare >= boxHeader {
			rest := make([]byte, len(list.whole)-len(kept)-2*boxHeader)
			copy(list.whole, append(pack("iref", kept), pack("free", rest)...))
		}
	}
}

func isProfile(b box) bool { return b.is("colr") && !bytes.HasPrefix(b.data, []byte("nclx")) }

// dropProfiles removes the ICC profiles, because libheif passes them on to libpng,
// which refuses some common ones. Each becomes a free box, so that the other
// properties keep their numbers, and no item refers to it any more.
func (m *meta) dropProfiles() {
	if len(m.propertyLists) != 1 || !slices.ContainsFunc(m.properties, isProfile) {
		return
	}
	list := m.propertyLists[0]
	var associations []byte
	for b := range list.boxes() {
		if b.is("ipma") {
			associations = append(associations, m.withoutProfiles(b)...)
		}
	}
	properties := make([][]byte, len(m.properties))
	spare, roomy := len(list.whole)-2*boxHeader-len(associations), 0
	for i, b := range m.properties {
		if properties[i] = pack(string(b.kind), b.data); isProfile(b) {
			properties[i], roomy = pack("free"), i
		}
		spare -= len(properties[i])
	}
	properties[roomy] = pack("free", make([]byte, spare))
	copy(list.whole, pack("iprp", pack("ipco", bytes.Join(properties, nil)), associations))
}

// withoutProfiles returns an "ipma" box without the indices of profiles.
func (m *meta) withoutProfiles(b box) []byte {
	body := b.data
	version, flags := b.fullBox()
	count := b.uint(4)
	kept := bytes.Clone(body[:len(body)-len(b.data)])
	for range b.times(count) {
		kept = append(kept, b.take(2+2*min(version, 1))...) // the item
		kept = append(kept, 0)
		counter := len(kept) - 1
		for range b.times(b.uint(1)) {
			index := b.take(1 + flags&1)
			if property, ok := m.property(index); !ok || !isProfile(property) {
				kept = append(kept, index...)
				kept[counter]++
			}
		}
	}
	return pack("ipma", kept)
}
