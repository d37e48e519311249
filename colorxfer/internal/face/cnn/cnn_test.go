package cnn

import (
	"encoding/binary"
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/internal/simd"
)

func modelFiles(t testing.TB) (files [2][]byte) {
	for i, name := range []string{"short", "full"} {
		var err error
		if files[i], err = os.ReadFile("../models/face_detection_" + name + "_range.tflite"); err != nil {
			t.Fatal(err)
		}
	}
	return files
}

// noise returns a picture of multiples of 1/128, from -1 to 1.
func noise(r *rand.Rand, width, height int) grid {
	return newGrid(width, height, 3, func(_, _, _ int) float64 { return float64(r.IntN(256))/128 - 1 })
}

// runFlat returns a net's outputs by row, column and channel.
func runFlat(m *Machine, n *Net, picture grid) (flat [][]float64) {
	m.Run(n, image.Pt(picture.width, picture.height), func(canvas *image.RGBA, levels *Levels) {
		for i := range 3 * 256 {
			levels[i/256][i%256] = float32(i%256)/128 - 1
		}
		for i, value := range picture.values {
			canvas.Pix[i/3*4+i%3] = byte((value + 1) * 128)
		}
	}, func(outputs [][]Tensor) {
		flat = make([][]float64, len(outputs))
		for i, parts := range outputs {
			for _, t := range parts {
				g := newGrid(t.Width, t.Height, t.Channels, func(x, y, c int) float64 { return float64(t.At(x, y, c)) })
				flat[i] = append(flat[i], g.values...)
			}
		}
	})
	return flat
}

// check holds the plain Go kernels to want, and the assembly to their bits. The
// memory starts full of NaNs, which show any read of what was not written.
func check(t *testing.T, n *Net, picture grid, want [][]float64) {
	t.Helper()
	var twin []float64
	for _, isa := range simd.Levels() {
		poisoned := &memory{slices.Repeat([]float32{float32(math.NaN())}, 1<<17)}
		m := &Machine{isa: isa, memory: poisoned}
		got := slices.Concat(runFlat(m, n, picture)...)
		if m.memory != poisoned {
			t.Fatal("the test gave too little memory")
		}
		if isa == simd.Go {
			twin = got
		}
		if !slices.EqualFunc(got, twin, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
			t.Errorf("%v differs from its twin", isa)
		}
	}
	all := slices.Concat(want...)
	if len(twin) != len(all) {
		t.Fatalf("%d outputs, want %d", len(twin), len(all))
	}
	for i, want := range all {
		if !(math.Abs(twin[i]-want) <= 1e-3+1e-4*math.Abs(want)) {
			t.Fatalf("output %d is %g, want %g", i, twin[i], want)
		}
	}
}

func randomWeights(r *rand.Rand, channels, each int) weights {
	random := func(n int) (h halves) {
		for range n { // of either sign, from 1/32 to 1/2
			h = binary.LittleEndian.AppendUint16(h, uint16(r.IntN(2)<<15|(10+r.IntN(4))<<10|r.IntN(1024)))
		}
		return h
	}
	return weights{random(channels * each), random(channels)}
}

func TestOperatorsMatchTheirDefinitions(t *testing.T) {
	for seed := range uint64(24) {
		r := rand.New(rand.NewPCG(seed, 0))
		picture := noise(r, 4+4*r.IntN(12), 4+4*r.IntN(8))
		side, channels, more := 3+2*r.IntN(2), 1+r.IntN(30), r.IntN(2)*r.IntN(7)
		first, window := randomWeights(r, channels, side*side*3), randomWeights(r, channels, 9)
		mix := randomWeights(r, channels+more, channels)
		g := picture.convolve(first, side, 2)

		// Each case adds layers after the entry, in.
		for name, build := range map[string]func(in *layer, add func(layer) *layer) grid{
			"entry": func(*layer, func(layer) *layer) grid { return g },
			"pointwise": func(in *layer, add func(layer) *layer) grid {
				add(layer{operation: pointwise, from: in, mix: mix, channels: channels + more, scale: 2})
				return g.convolve(mix, 1, 1)
			},
			"depthwise, pointwise, sum and ReLU": func(in *layer, add func(layer) *layer) grid {
				add(layer{operation: pointwise, from: in, window: window, mix: mix, skip: in, relu: true, channels: channels + more, scale: 2})
				return g.depthwise(window, 1).convolve(mix, 1, 1).add(g).relu()
			},
			"shrink": func(in *layer, add func(layer) *layer) grid {
				add(layer{operation: shrink, from: in, window: window, channels: channels, scale: 4})
				return g.depthwise(window, 2)
			},
			"pool": func(in *layer, add func(layer) *layer) grid {
				add(layer{operation: maxPool, from: in, channels: channels, scale: 4})
				return g.maxPool()
			},
			"enlarge": func(in *layer, add func(layer) *layer) grid {
				add(layer{operation: enlarge, from: in, channels: channels, scale: 1})
				return g.enlarge()
			},
			"enlarge and sum, in place": func(in *layer, add func(layer) *layer) grid {
				small := add(layer{operation: maxPool, from: in, channels: channels, scale: 4})
				add(layer{operation: enlarge, from: small, skip: in, channels: channels, scale: 2})
				return g.maxPool().enlarge().add(g)
			},
		} {
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				var p parser
				add := func(l layer) *layer {
					if l.skip != nil {
						l.skip.lastUse = len(p.net.layers)
					}
					return p.add(l).layer
				}
				in := add(layer{operation: input, channels: 12, scale: 2})
				want := build(add(layer{operation: entry, from: in, mix: first, side: side, channels: channels, scale: 2}), add)
				p.net.outputs = [][]*layer{p.net.layers[len(p.net.layers)-1:]}
				check(t, &p.net, picture, [][]float64{want.values})
			})
		}
	}
}

func TestModelsMatchAPlainInterpreter(t *testing.T) {
	picture := noise(rand.New(rand.NewPCG(1, 0)), 64, 32)
	for _, data := range modelFiles(t) {
		n, err := Parse(data)
		if err != nil {
			t.Fatal(err)
		}
		check(t, n, picture, plainRun(t, data, picture))
	}
}

func TestWidenIsExact(t *testing.T) {
	var finite halves
	for bits := range 1 << 16 {
		if bits>>10&31 != 31 {
			finite = binary.LittleEndian.AppendUint16(finite, uint16(bits))
		}
	}
	finite = append(finite, finite[10:16]...) // a tail too short for a vector
	for _, isa := range simd.Levels() {
		got := make([]float32, finite.len())
		widen(isa, got, finite)
		for i, want := range plainHalves(finite) {
			if math.Float32bits(got[i]) != math.Float32bits(float32(want)) {
				t.Fatalf("%v: half %d is %g, want %g", isa, i, got[i], want)
			}
		}
	}
}

func TestParseRefusesAFileCutShort(t *testing.T) {
	for _, data := range modelFiles(t) {
		for n := 0; n < len(data)-64; n += 1 + n/3 {
			if _, err := Parse(data[:n]); err == nil {
				t.Errorf("read the first %d of %d bytes as a model", n, len(data))
			}
		}
	}
}

// FuzzParse damages the real models, which are too large to be inputs themselves.
// Whatever is accepted must also run.
func FuzzParse(f *testing.F) {
	files, m := modelFiles(f), NewMachine()
	picture := noise(rand.New(rand.NewPCG(1, 0)), maxScale, maxScale)
	f.Add(false, []byte{})
	f.Add(true, []byte{0, 0, 0, 0xff})
	f.Add(false, []byte{0, 0x20, 0, 1, 0x40, 0x7e, 3, 2})
	f.Fuzz(func(t *testing.T, full bool, patches []byte) {
		data := files[0]
		if full {
			data = files[1]
		}
		data = slices.Clone(data)
		for ; len(patches) >= 4; patches = patches[4:] { // a place, and a byte to put there
			data[int(binary.LittleEndian.Uint32(patches)&0xffffff)%len(data)] = patches[3]
		}
		if n, err := Parse(data); err == nil {
			runFlat(m, n, picture)
		}
	})
}
