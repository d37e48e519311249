package imagefile

import (
	"bytes"
	"context"
	"io"
	"os"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/exif"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/external"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/icc"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/jpeg"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/tiff"
)

// minPreviewSide is the longer side of the smallest preview in which a fit can find
// faces and shared content. Thumbnails have 160 to 320 pixels.
const minPreviewSide = 512

// readRaw reads a camera's raw file. LibRaw decodes the sensor data, but keeps
// little of the EXIF data, so that is taken from the file itself.
func readRaw(ctx context.Context, data []byte, o ReadOptions) (*File, error) {
	layout := tiff.SurveyRaw(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if layout.Truncated {
		return nil, fault.ErrTruncated
	}
	preview, tags := largestPreview(data, layout.Pieces), []byte(nil)
	if block := exif.OfRaw(data); block != nil {
		tags = block.Marshal()
	} else if segments, _ := metadataSegments(preview); segments != nil {
		tags = slices.Concat(exifSegment.in(segments)...)
	}
	if o.RawPreview {
		if file := readPreview(ctx, preview, tags, o); file != nil {
			return file, nil
		}
	}
	if err := checkSize(layout.Width, layout.Height, o.maxPixels()); err != nil {
		return nil, err
	}
	var file *File
	said, err := external.Develop(ctx, data, func(path string) (err error) {
		file, err = readDeveloped(ctx, path, o)
		return err
	})
	if err != nil {
		return nil, err
	}
	if tags != nil {
		file.Metadata.EXIF = tags
	}
	if said != "" {
		file.Warnings = append(file.Warnings, said)
	}
	if o.RawPreview {
		file.Warnings = append(file.Warnings, "the raw file has no large preview, so it is developed plainly, without the camera's look")
	}
	return file, nil
}

// largestPreview returns the largest colour JPEG within a raw file, or nil. Each maker
// lists previews in its own way, but all store them whole. notAt holds offsets to pass over.
func largestPreview(data []byte, notAt map[uint64]bool) (preview []byte) {
	// A file has a few previews, and sensor data matches the signature once in 16 MB.
	const maxTried, maxHeaderBytes = 256, 1 << 20
	for at, tried, largest := 0, 0, int64(0); tried < maxTried; at += len(jpegSignature) {
		skipped := bytes.Index(data[at:], []byte(jpegSignature))
		if skipped < 0 {
			break
		}
		if at += skipped; notAt[uint64(at)] {
			continue
		}
		tried++
		// Sensor data in lossless JPEG fails here, as a kind that is not read.
		config, err := jpeg.DecodeConfig(data[at:min(len(data), at+maxHeaderBytes)])
		if pixels := int64(config.Width) * int64(config.Height); err == nil && config.Channels == 3 && pixels > largest {
			if length := jpeg.Length(data[at:]); length > 0 {
				preview, largest = data[at:at+length], pixels
			}
		}
	}
	return preview
}

// readPreview returns nil if the preview is missing, small or damaged. The raw file's
// tags say how it is turned, and whether the camera was set to Adobe RGB.
func readPreview(ctx context.Context, preview, tags []byte, o ReadOptions) *File {
	s := &source{File: File{Format: JPEG}, depth: 8, compact: o.Compact}
	if s.openJPEG(preview) != nil || max(s.width, s.height) < minPreviewSide || checkSize(s.width, s.height, o.maxPixels()) != nil {
		return nil
	}
	if tags != nil {
		s.Metadata.EXIF = tags
	}
	file, err := s.develop(ctx)
	if err != nil {
		return nil
	}
	// A preview may announce a gain map or other pictures, which are not missed.
	file.Format, file.MoreFrames, file.Warnings = Raw, false, nil
	return file
}

// readDeveloped reads the TIFF that LibRaw wrote.
func readDeveloped(ctx context.Context, path string, o ReadOptions) (*File, error) {
	developed, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer developed.Close()
	s := &source{orientation: new(raster.Orientation)} // it is upright already
	if err := s.openTIFF(io.NewSectionReader(developed, 0, regularSize(developed))); err != nil {
		return nil, err
	}
	if err := checkSize(s.width, s.height, o.maxPixels()); err != nil {
		return nil, err
	}
	if s.Metadata.ICC == nil && s.model == icc.RGB {
		s.warn("LibRaw does not know this camera's colours, so they are only approximate")
	}
	// LibRaw's profile only approximates the space that was asked for.
	s.Metadata.ICC = nil
	file, err := s.develop(ctx)
	if err != nil {
		return nil, err
	}
	file.Format, file.Space = Raw, colorspace.ProPhoto()
	return file, nil
}
