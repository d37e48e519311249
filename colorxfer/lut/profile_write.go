package lut

import (
	"cmp"
	"crypto/md5"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
)

// MaxProfileSize is the most points along each axis that Lightroom and Camera Raw
// accept in the table of a profile.
const MaxProfileSize = 32

// profileText takes the profile's UUID, the table's ID, the table and the name.
const profileText = `<x:xmpmeta xmlns:x="adobe:ns:meta/">
 <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
  <rdf:Description rdf:about="" xmlns:crs="` + cameraRawNamespace + `"
   crs:PresetType="` + profileType + `"
   crs:Cluster=""
   crs:UUID="%[1]X"
   crs:SupportsAmount="True"
   crs:SupportsColor="True"
   crs:SupportsMonochrome="True"
   crs:SupportsHighDynamicRange="True"
   crs:SupportsNormalDynamicRange="True"
   crs:SupportsSceneReferred="True"
   crs:SupportsOutputReferred="True"
   crs:RequiresRGBTables="False"
   crs:Version="14.3"
   crs:ProcessVersion="11.0"
   crs:ConvertToGrayscale="False"
   crs:RGBTable="%[2]X"
   crs:Table_%[2]X="%[3]s"
   crs:HasSettings="True">
   <crs:Name><rdf:Alt><rdf:li xml:lang="x-default">%[4]s</rdf:li></rdf:Alt></crs:Name>
   <crs:Group><rdf:Alt><rdf:li xml:lang="x-default">otcolor</rdf:li></rdf:Alt></crs:Group>
  </rdf:Description>
 </rdf:RDF>
</x:xmpmeta>
`

// WriteProfile writes l as an .xmp creative profile, which Lightroom and Camera Raw
// list under name and give an amount slider. Values are clipped to 0 to 1. The same
// look and name give the same bytes.
//
// A table of more than [MaxProfileSize] points a side is an error, and so is a space
// without a [SpaceName]. A look that is not [LUT.Uniform] is sampled at that size.
func (l *LUT) WriteProfile(w io.Writer, name string) (err error) {
	if l.Size() > MaxProfileSize {
		return fmt.Errorf("%w: Lightroom accepts at most %d points a side in a profile, not %d", ErrInvalid, MaxProfileSize, l.Size())
	}
	uniform := l
	if !l.Uniform() {
		if uniform, err = New(MaxProfileSize, l.Map); err != nil {
			return err
		}
	}
	table, err := marshalTable(uniform.cube, l.space)
	if err != nil {
		return fmt.Errorf("%w: %v", ErrInvalid, err)
	}
	var escaped strings.Builder
	if err := xml.EscapeText(&escaped, []byte(cmp.Or(name, "otcolor"))); err != nil {
		return err
	}
	// Lightroom takes two profiles with one UUID for the same, so the name is part of it.
	id := md5.Sum(table)
	uuid := md5.Sum(append(id[:], name...))
	_, err = fmt.Fprintf(w, profileText, uuid, id, packTable(table), &escaped)
	return err
}
