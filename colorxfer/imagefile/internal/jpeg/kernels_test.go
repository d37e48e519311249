package jpeg

import (
	"bytes"
	"context"
	"image"
	stdjpeg "image/jpeg"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/internal/simd"
)

const kernelWidth = 2048

func randomSlice[T uint8 | int16](random *rand.Rand, n, low, high int) []T {
	s := make([]T, n)
	for i := range s {
		s[i] = T(low + random.IntN(high-low+1))
	}
	return s
}

// kernelCalls sets up, for each kernel, a call on random input that returns what it wrote.
var kernelCalls = map[string]func(random *rand.Rand) func(k *kernels) any{
	"decodeSequential": func(random *rand.Rand) func(*kernels) any {
		m := image.NewGray(image.Rect(0, 0, kernelWidth, 8))
		m.Pix = randomSlice[byte](random, len(m.Pix), 0, random.IntN(256))
		var file bytes.Buffer
		if err := Encode(context.Background(), &file, m, Options{Quality: 70 + random.IntN(31)}); err != nil {
			panic(err)
		}
		p := must(parseHeader(file.Bytes()))
		if err := p.parseScans(&goKernels); err != nil {
			panic(err)
		}
		s, blocks := p.scans[0], make([]block, kernelWidth/8)
		return func(k *kernels) any {
			at := cursor{end: s.starts[1]}
			ok := k.decodeSequential(s, &at, run{coefficients{blocks: blocks}, 0, len(blocks)})
			return []any{ok, blocks, at.predicted, at.bitsBefore(at.end)}
		}
	},
	"inverseDCT": func(random *rand.Rand) func(*kernels) any {
		source := make([]block, kernelWidth/8)
		for i := range source {
			limit := 1<<(i%16) - 1 // up to values that only damaged files have
			for n, v := range randomSlice[int16](random, random.IntN(65), -limit, limit) {
				source[i][zigzag[n]] = v
			}
		}
		steps, blocks, dst := block(randomSlice[int16](random, 64, 1, 20)), slices.Clone(source), make([]byte, 8*kernelWidth)
		return func(k *kernels) any {
			copy(blocks, source)
			k.inverseDCT(dst, kernelWidth, blocks, &steps)
			return []any{dst, blocks}
		}
	},
	"forwardDCT": func(random *rand.Rand) func(*kernels) any {
		src, e := randomSlice[int16](random, 8*kernelWidth, -128, 127), newEncoder(blank, Options{Quality: 1 + random.IntN(100)}, nil)
		blocks, nonzero := make([]block, kernelWidth/8), make([]uint64, kernelWidth/8)
		return func(k *kernels) any {
			k.forwardDCT(blocks, nonzero, src, kernelWidth, &e.scales[0])
			return []any{blocks, nonzero}
		}
	},
	"writeRow": func(random *rand.Rand) func(*kernels) any {
		m := image.NewRGBA(image.Rect(0, 0, kernelWidth, 16))
		m.Pix = randomSlice[byte](random, len(m.Pix), 0, random.IntN(256))
		e := newEncoder(m, Options{Quality: 100 - random.IntN(10)*random.IntN(10), Subsampling: Subsample420}, &goKernels)
		if err := e.chooseCodes(context.Background()); err != nil {
			panic(err)
		}
		c, buf := e.sampled[0], e.coder(0).raw
		return func(k *kernels) any {
			w, predicted := bitWriter{bits: 5, count: 3, next: 1}, [3]int16{1, 2, 3}
			k.writeRow(&w, buf, c.blocks, c.nonzero, e.slots, e.frame.mcuCols, &predicted, &e.books)
			return []any{w, buf[:w.next], predicted}
		}
	},
	"upsample": func(random *rand.Rand) func(*kernels) any {
		src, dst := randomSlice[byte](random, kernelWidth+4, 0, 255), make([]byte, kernelWidth)
		return func(k *kernels) any { k.upsample(dst, src, src[kernelWidth/2+2:], 8, 7); return dst }
	},
	"toRGBA": func(random *rand.Rand) func(*kernels) any {
		src, dst := randomSlice[byte](random, 3*kernelWidth, 0, 255), make([]byte, 4*kernelWidth)
		return func(k *kernels) any { k.toRGBA(dst, src, src[kernelWidth:], src[2*kernelWidth:]); return dst }
	},
	"toLuma": func(random *rand.Rand) func(*kernels) any {
		src, dst := randomSlice[byte](random, 4*kernelWidth, 0, 255), make([]int16, kernelWidth)
		return func(k *kernels) any { k.toLuma(dst, src); return dst }
	},
	"toChroma": func(random *rand.Rand) func(*kernels) any {
		src, dst := randomSlice[byte](random, 4*kernelWidth, 0, 255), make([]int16, 2*kernelWidth)
		return func(k *kernels) any { k.toChroma(dst[:kernelWidth], dst[kernelWidth:], src); return dst }
	},
	"toHalfChroma": func(random *rand.Rand) func(*kernels) any {
		src, dst := randomSlice[byte](random, 8*kernelWidth, 0, 255), make([]int16, kernelWidth)
		return func(k *kernels) any {
			k.toHalfChroma(dst[:kernelWidth/2], dst[kernelWidth/2:], src, src[4*kernelWidth:])
			return dst
		}
	},
}

var blank = image.NewGray(image.Rect(0, 0, 1, 1))

// kernelLevels are the levels that have kernels of their own.
func kernelLevels() []simd.Level { return simd.Levels()[:min(simd.Best(), simd.AVX2)+1] }

func TestKernelsMatchTheirTwins(t *testing.T) {
	for name, setUp := range kernelCalls {
		for seed := range uint64(30) {
			call := func(k *kernels) any { return setUp(rand.New(rand.NewPCG(seed, 0)))(k) }
			if !reflect.DeepEqual(call(kernelsFor(simd.Best())), call(&goKernels)) {
				t.Fatalf("%s differs with seed %d", name, seed)
			}
		}
	}
}

func TestForwardDCTMatchesTheDefinition(t *testing.T) {
	src := randomSlice[int16](rand.New(rand.NewPCG(1, 2)), 8*16, -128, 127)
	blocks := make([]block, 2)
	forwardDCTGo(blocks, make([]uint64, 2), src, 16, &newEncoder(blank, Options{Quality: 100}, nil).scales[0])
	basis := func(frequency uint8, x int) float64 {
		if frequency == 0 {
			return math.Sqrt(0.125)
		}
		return math.Cos(float64(2*x+1)*float64(frequency)*math.Pi/16) / 2
	}
	for k, at := range zigzag {
		want := 0.0
		for i := range 64 {
			want += float64(src[i/8*16+i%8]) * basis(at/8, i/8) * basis(at%8, i%8)
		}
		if math.Abs(float64(blocks[0][k])-want) > 0.6 {
			t.Errorf("coefficient %d is %d, want %.2f", k, blocks[0][k], want)
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(kernelCalls)) {
		call := kernelCalls[name](rand.New(rand.NewPCG(1, 2)))
		for _, level := range kernelLevels() {
			b.Run(name+"/"+level.String(), func(b *testing.B) {
				for b.Loop() {
					call(kernelsFor(level))
				}
			})
		}
	}
}

// BenchmarkCodec times whole pictures beside the standard library. It uses the
// file named by $OTCOLOR_BENCH_JPEG, or else a tiled photo of 24 megapixels.
func BenchmarkCodec(b *testing.B) {
	var data bytes.Buffer
	if path := os.Getenv("OTCOLOR_BENCH_JPEG"); path != "" {
		data.Write(must(os.ReadFile(path)))
	} else if err := stdjpeg.Encode(&data, photo(b, 6000, 4000), &stdjpeg.Options{Quality: DefaultQuality}); err != nil {
		b.Fatal(err)
	}
	m := decoded(b, data.Bytes())
	run := func(name string, f func() error) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := f(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	for _, level := range kernelLevels() {
		run("decode/"+level.String(), func() error {
			_, _, err := decode(b.Context(), data.Bytes(), 0, kernelsFor(level), bandBlocks)
			return err
		})
		run("encode/"+level.String(), func() error {
			return encode(b.Context(), io.Discard, m, Options{Subsampling: Subsample420}, kernelsFor(level))
		})
	}
	run("decode/standard", func() error { _, err := stdjpeg.Decode(bytes.NewReader(data.Bytes())); return err })
	run("encode/standard", func() error { return stdjpeg.Encode(io.Discard, m, &stdjpeg.Options{Quality: DefaultQuality}) })
}
