package cnn

// A Tensor is a picture with a plane for each channel.
//
// Each row is followed by one zero, and a margin of zeros lies before and after
// each plane. A window that hangs over an edge therefore reads its padding, and
// a kernel can treat a whole plane as one long row.
type Tensor struct {
	Width, Height, Channels int

	data   []float32
	pitch  int // from one row to the next
	margin int // before each plane
	stride int // from one plane to the next
}

// shaped returns a tensor that has no data yet.
func shaped(width, height, channels int) Tensor {
	t := Tensor{Width: width, Height: height, Channels: channels, pitch: width + 1}
	t.margin = roundUp(t.pitch+1, lanes)
	t.stride = t.margin + t.run()
	return t
}

// At returns one channel of a pixel.
func (t *Tensor) At(x, y, channel int) float32 { return t.Row(y, channel)[x] }

// Row returns one channel of a row of pixels.
func (t *Tensor) Row(y, channel int) []float32 { return t.plane(channel)[y*t.pitch:][:t.Width] }

// run returns the length of a plane, seen as one row.
func (t *Tensor) run() int { return roundUp(t.Height*t.pitch, lanes) }

// planes counts the planes of zeros that fill the last group too.
func (t *Tensor) planes() int { return roundUp(t.Channels, group) }

// size leaves room after the last margin, for a run that starts off a vector's edge.
func (t *Tensor) size() int { return t.planes()*t.stride + t.margin + lanes }

// plane returns the data from a channel's first pixel onward.
func (t *Tensor) plane(channel int) []float32 { return t.data[t.margin+channel*t.stride:] }

// pad zeroes all but the pixels, since kernels write between the rows too.
func (t *Tensor) pad() {
	pitch, stride, end := t.pitch, t.stride, t.Height*t.pitch
	clear(t.data[:t.margin])
	for c := range t.Channels {
		plane := t.plane(c)[:stride]
		for i := t.Width; i < end; i += pitch {
			plane[i] = 0
		}
		clear(plane[end:])
	}
	clear(t.plane(t.Channels))
}

func roundUp(n, step int) int { return (n + step - 1) / step * step }
