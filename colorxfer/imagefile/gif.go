package imagefile

import (
	"bytes"
	"context"
	"image"
	"image/gif"
	"io"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
)

func (s *source) openGIF(data []byte) error {
	config, err := gif.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return gifError(data, err)
	}
	s.width, s.height, s.Lossless = config.Width, config.Height, true
	s.decode = func(ctx context.Context, _ func([]raster.Pixel)) (raster.Raster, error) {
		if err := fault.CheckClaim(s.width, s.height, int64(len(data))*fault.LZWExpansion); err != nil {
			return raster.Raster{}, err
		}
		// Given a reader of single bytes, the decoder stops right after the first frame.
		r := bytes.NewReader(data)
		m, err := interruptible(ctx, func() (image.Image, error) { return gif.Decode(r) })
		if err != nil {
			return raster.Raster{}, gifError(data, err)
		}
		if err := fault.CheckClaim(s.width, s.height, int64(m.Bounds().Dx())*int64(m.Bounds().Dy())); err != nil {
			return raster.Raster{}, err
		}
		s.MoreFrames = frameFollows(r)
		return raster.Of(m).OnCanvas(s.width, s.height, m.Bounds().Min), nil
	}
	return nil
}

// frameFollows skips a GIF's extension blocks and reports whether a frame comes next.
func frameFollows(r *bytes.Reader) bool {
	const extension, frame = 0x21, 0x2c
	for {
		if introducer, _ := r.ReadByte(); introducer != extension {
			return introducer == frame
		}
		for length := byte(1); length > 0; length, _ = r.ReadByte() { // first its label, then counted parts
			r.Seek(int64(length), io.SeekCurrent)
		}
	}
}

// gifError tells truncation by the missing last byte, since the decoder's errors do not.
func gifError(data []byte, err error) error {
	const trailer = 0x3b
	if data[len(data)-1] != trailer {
		return fault.ErrTruncated
	}
	return malformed(err)
}
