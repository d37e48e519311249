package lut

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	cameraRawNamespace = "http://ns.adobe.com/camera-raw-settings/1.0/"
	// profileType is the PresetType of a profile. That of a preset is "Normal", and a sidecar has none.
	profileType = "Look"
	// maxXMPBytes is far above the 250 kB of a profile, as a sidecar also holds masks.
	maxXMPBytes = 16 << 20
)

// settings are Camera Raw's properties, by name, each with all the text within it.
type settings map[string]string

// An xmpFile is a profile, a preset or a sidecar. The last two may name a profile,
// whose settings are in look.
type xmpFile struct{ own, look settings }

// IsProfile reports whether r holds an .xmp profile. Other .xmp files are presets,
// or sidecars that hold the edits of a photo.
func IsProfile(r io.Reader) (bool, error) {
	f, err := parseXMP(r)
	if errors.Is(err, ErrInvalid) {
		return false, nil
	}
	return f.own["PresetType"] == profileType, err
}

func readProfile(r io.Reader) (*LUT, error) {
	f, err := parseXMP(r)
	if err != nil {
		return nil, err
	}
	l, err := f.table()
	if err != nil {
		return nil, fmt.Errorf("%w: %v", ErrInvalid, err)
	}
	if ignored := f.ignored(); len(ignored) > 0 {
		const shown = 8
		list := strings.Join(ignored[:min(shown, len(ignored))], ", ")
		if len(ignored) > shown {
			list += fmt.Sprintf(" and %d more", len(ignored)-shown)
		}
		l.warnings = []string{"only the colour table is applied; these settings are ignored: " + list}
	}
	return l, nil
}

func parseXMP(r io.Reader) (xmpFile, error) {
	f := xmpFile{settings{}, settings{}}
	data, err := io.ReadAll(io.LimitReader(r, maxXMPBytes+1))
	if err != nil {
		return f, err
	}
	if len(data) > maxXMPBytes {
		return f, fmt.Errorf("%w: the .xmp file has more than %d MiB", ErrInvalid, maxXMPBytes>>20)
	}
	decoder := xml.NewDecoder(bytes.NewReader(bytes.TrimRight(data, "\x00")))
	if err := f.collect(decoder); err != io.EOF {
		line, _ := decoder.InputPos()
		return f, fmt.Errorf("%w: line %d: the .xmp file is damaged or cut short", ErrInvalid, line)
	}
	return f, nil
}

// collect takes each property, as an attribute or as an element, until an error.
func (f xmpFile) collect(decoder *xml.Decoder) error {
	look := xml.Name{Space: cameraRawNamespace, Local: "Look"}
	for into := f.own; ; {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.EndElement:
			if token.Name == look {
				into = f.own
			}
		case xml.StartElement:
			if token.Name == look {
				into = f.look
			} else if token.Name.Space == cameraRawNamespace && token.Name.Local != "Parameters" {
				if into[token.Name.Local], err = textWithin(decoder); err != nil {
					return err
				}
				continue
			}
			for _, attribute := range token.Attr {
				if attribute.Name.Space == cameraRawNamespace {
					into[attribute.Name.Local] = strings.TrimSpace(attribute.Value)
				}
			}
		}
	}
}

// textWithin reads to the end of the current element, and returns the words of its text
// and of the properties nested in it.
func textWithin(decoder *xml.Decoder) (string, error) {
	var words []string
	for depth := 1; depth > 0; {
		token, err := decoder.Token()
		if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.StartElement:
			depth++
			for _, attribute := range token.Attr {
				if attribute.Name.Space == cameraRawNamespace {
					words = append(words, attribute.Value)
				}
			}
		case xml.EndElement:
			depth--
		case xml.CharData:
			words = append(words, strings.Fields(string(token))...)
		}
	}
	return strings.Join(words, " "), nil
}

// table returns the file's own RGB table, or else that of the profile that it names.
func (f xmpFile) table() (*LUT, error) {
	const advice = "apply it in its own program to an identity Hald image, and use the result as the look"
	holder, amountNames := f.own, []string{"RGBTableAmount"}
	if holder["RGBTable"] == "" {
		holder, amountNames = f.look, append(amountNames, "Amount")
	}
	id := holder["RGBTable"]
	text := f.own["Table_"+id]
	if text == "" {
		text = f.look["Table_"+id]
	}
	switch {
	case id == "" && f.own["PresetType"] == profileType:
		return nil, errors.New("this .xmp profile has no RGB table; " + advice)
	case id == "":
		return nil, errors.New("this .xmp preset or sidecar has sliders but no colour table; " + advice)
	case text == "":
		return nil, fmt.Errorf("this .xmp file names the table %.40q but does not hold it; use the profile's own file", id)
	}
	amount := 1.0
	for _, name := range amountNames {
		if value, ok := holder[name]; ok {
			factor, err := strconv.ParseFloat(value, 64)
			if err != nil || !fitsFloat32(factor) {
				return nil, fmt.Errorf("the .xmp file's %s is %.40q, which is not a finite number", name, value)
			}
			amount *= factor
		}
	}
	data, err := unpackTable(text)
	var l *LUT
	if err == nil {
		l, err = unmarshalTable(data, amount)
	}
	if err != nil {
		return nil, fmt.Errorf("the .xmp file's table %w", err)
	}
	return l, nil
}

const (
	// notASlider matches the properties that are applied, that describe the file, or that
	// only say how another slider works.
	notASlider = `^(RGBTable.*|Table_.*|Amount|Supports.*|Requires.*|ShowIn.*|Has.*|.*Name(2012)?|.*Version|.*Digest|` +
		`Group|Description|UUID|Cluster|PresetType|Copyright|ContactInfo|CameraModelRestriction|CameraProfile|Stubbed|AlreadyApplied|` +
		`Parametric.*Split|ColorGradeBlending|CurveRefineSaturation)$`
	// atRest matches the values with which a slider, a switch or a curve changes nothing.
	atRest = `^(?i:|[-+]?0(\.0*)?|false|as shot|0, ?0 255, ?255)$`
)

// ignored returns the names of the settings that change the picture in Lightroom, but not here.
func (f xmpFile) ignored() []string {
	names, passed, resting := map[string]bool{}, regexp.MustCompile(notASlider), regexp.MustCompile(atRest)
	for _, group := range []settings{f.own, f.look} {
		for name, value := range group {
			if !passed.MatchString(name) && !resting.MatchString(value) {
				names[fmt.Sprintf("%.40s", name)] = true
			}
		}
	}
	if f.own["RGBTable"] != "" && f.look["RGBTable"] != "" && f.own["RGBTable"] != f.look["RGBTable"] {
		names["Look"] = true
	}
	return slices.Sorted(maps.Keys(names))
}
