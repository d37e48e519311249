package pixel

import (
	"bytes"
	"hash/crc32"
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
	"github.com/otcolor/otcolor/internal/simd"
)

// twisted is a steep map that treats each channel differently.
func twisted(v [3]float64) [3]float64 {
	return [3]float64{0.5 + 0.6*math.Sin(7*v[0]+v[1]), v[1] * v[2], math.Sqrt(v[2])}
}

func newTable(t testing.TB, size int, f func([3]float64) [3]float64) *Table {
	t.Helper()
	table, err := NewTable(t.Context(), size, f)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

// A bench holds arguments for every kernel, and whatever they write.
type bench struct {
	n       int
	in      [5]block
	guide   [2]block
	out     block
	sums    columnSums
	pix     [8 * blockSize]byte
	opaque  bool
	lines   [blockSize/4 + 2]line
	table   *Table
	scratch [2]block
}

// newBench makes blocks that are near each other, as neighbours are, with
// ties between channels and values past both ends of the range.
func newBench(random *rand.Rand, table *Table, n int) *bench {
	b := &bench{n: n, table: table}
	for i := range blockSize {
		spread := float32(math.Pow(4, float64(random.IntN(5)-2)))
		for ch := range 4 {
			v := 270*random.Float32() - 8
			if ch > 0 && random.IntN(4) == 0 {
				v = b.in[0][ch-1][i]
			}
			for k := range b.in {
				b.in[k][ch][i] = v + float32(min(k, 1))*spread*(random.Float32()-0.5)
			}
			b.out[ch][i] = v + spread*random.Float32()
			b.lines[i/4][ch] = v
		}
		for k := range b.in {
			b.in[k][3][i] = float32(random.IntN(256))
		}
		for k := range b.guide {
			w := random.Float32()
			for ch := range 3 {
				b.guide[k][ch][i] = w * b.in[k+1][ch][i]
			}
			b.guide[k][3][i] = w
		}
		b.out[3][i] = 6*random.Float32() - 1
	}
	for i := range b.pix {
		b.pix[i] = uint8(random.Uint32())
	}
	if random.IntN(3) > 0 {
		for i := 0; i < len(b.pix); i += 8 {
			b.pix[i+3], b.pix[i+6], b.pix[i+7] = 255, 255, 255
		}
		b.pix[random.IntN(8*n)] = 254
	}
	return b
}

var stages = []struct {
	name string
	run  func(k *kernels, b *bench)
}{
	{"load8", func(k *kernels, b *bench) { b.opaque = k.load8(&b.out, b.pix[:4*b.n]) }},
	{"load16", func(k *kernels, b *bench) { b.opaque = k.load16(&b.out, b.pix[:8*b.n]) }},
	{"store8", func(k *kernels, b *bench) { k.store8(b.pix[:4*b.n], &b.in[0]) }},
	{"store16", func(k *kernels, b *bench) { k.store16(b.pix[:8*b.n], &b.in[0]) }},
	{"accumulate", func(k *kernels, b *bench) { k.accumulate(&b.sums, &b.in[0], 0.3, b.n) }},
	{"widen", func(k *kernels, b *bench) { k.widen(&b.out, b.lines[:], 8, b.n) }},
	{"attract", func(k *kernels, b *bench) { k.attract(&b.out, &b.in[0], &b.in[1], b.n) }},
	{"despeckle", func(k *kernels, b *bench) {
		k.despeckle(&b.out, &b.in[0], &b.in[1], &b.in[2], &b.in[3], &b.in[4], 0.7, b.n)
	}},
	{"soften", func(k *kernels, b *bench) {
		b.out = b.in[0]
		k.soften(&b.out, &b.guide[0], &b.guide[1], 0.3, b.n)
	}},
	{"lookup", func(k *kernels, b *bench) { k.lookup(&b.out, &b.in[0], b.table, &b.scratch, b.n) }},
	{"lookupAgain", func(k *kernels, b *bench) {
		k.lookup(&b.in[1], &b.in[0], b.table, &b.scratch, b.n)
		k.lookupAgain(&b.out, &b.in[0], b.table, &b.scratch, b.n)
	}},
	{"relight", func(k *kernels, b *bench) { k.relight(&b.out, &b.in[0], &b.guide[0], &b.guide[1], 0.3, 14, 2.4, b.n) }},
	{"mix", func(k *kernels, b *bench) {
		for i, v := range b.guide[0][0] {
			b.in[0][3][i] = 2*b.guide[0][3][i] - lerp(v, b.guide[1][0][i], 0.3) - 0.5 // votes on both sides of both limits
		}
		k.mix(&b.out, &b.in[0], &b.guide[0], &b.guide[1], 0.3, b.n)
	}},
	{"blend", func(k *kernels, b *bench) { k.blend(&b.out, &b.in[0], &b.guide[0][3], b.n) }},
	{"finish", func(k *kernels, b *bench) {
		k.finish(&b.out, &b.in[0], &b.in[1], &ditherTile()[3], &finishing{0.5, 1.5, 0.8, 1, 0.25}, b.n)
	}},
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	if simd.Best() == simd.Go {
		t.Skip("there is no assembly to compare")
	}
	random, table := rand.New(rand.NewPCG(1, 2)), newTable(t, 17, twisted)
	for trial := range blockSize + 32 {
		n := min(trial+1, blockSize) // whole blocks have paths of their own
		start := newBench(random, table, n)
		for _, stage := range stages {
			want, got := *start, *start
			stage.run(&goKernels, &want)
			stage.run(kernelsFor(simd.AVX2), &got)
			same := got.pix == want.pix && got.opaque == want.opaque
			for i := range n {
				for k := range got.sums {
					same = same && got.sums[k][i] == want.sums[k][i] && got.out[k%4][i] == want.out[k%4][i]
				}
			}
			if !same {
				t.Fatalf("%s differs from its twin on %d pixels", stage.name, n)
			}
		}
	}
}

// Tetrahedral interpolation is exact for affine maps, and for min and max,
// which trilinear interpolation is not.
func TestLookupIsTetrahedral(t *testing.T) {
	f := func(v [3]float64) [3]float64 {
		return [3]float64{0.1 + 0.2*v[0] + 0.3*v[1] - 0.4*v[2], min(v[0], v[1], v[2]), max(v[0], v[2])}
	}
	b := newBench(rand.New(rand.NewPCG(3, 4)), newTable(t, 5, f), blockSize)
	lookup(&b.out, &b.in[0], b.table, &b.scratch, blockSize)
	for i := range blockSize {
		for ch, want := range f([3]float64{float64(b.in[0][0][i]) / 255, float64(b.in[0][1][i]) / 255, float64(b.in[0][2][i]) / 255}) {
			if got := float64(b.out[ch][i]) / 255; math.Abs(got-want) > 1e-5 {
				t.Fatalf("pixel %d, channel %d is %v, want %v", i, ch, got, want)
			}
		}
	}
}

// grainy returns a slow gradient with noise.
func grainy(width, height int) *image.NRGBA {
	random, img := rand.New(rand.NewPCG(5, 6)), image.NewNRGBA(image.Rect(0, 0, width, height))
	for i := range img.Pix {
		img.Pix[i] = uint8(60 + 30*(i%4) + i/img.Stride/16 + i%img.Stride/64 + random.IntN(4))
	}
	return img
}

func graded(t *testing.T, g Grade, img *image.NRGBA, level simd.Level) *image.NRGBA {
	t.Helper()
	c, err := Copy(t.Context(), img)
	if err == nil {
		err = g.apply(t.Context(), c, kernelsFor(level))
	}
	if err != nil {
		t.Fatal(err)
	}
	return c.Image.(*image.NRGBA)
}

func TestEveryLevelGivesTheSameBytes(t *testing.T) {
	g := Grade{Table: newTable(t, 17, twisted), Regrain: 0.9, MaxGain: 1, ChromaGain: 1}
	for _, size := range []image.Point{{1, 1}, {3, 130}, {257, 2}, {771, 650}} {
		img := grainy(size.X, size.Y)
		if !bytes.Equal(graded(t, g, img, simd.Go).Pix, graded(t, g, img, simd.Best()).Pix) {
			t.Errorf("%v: Go and %v differ", size, simd.Best())
		}
	}
}

// Where there is no assembly to compare with, this finds a product that the compiler has fused.
func TestEveryProcessorGivesTheSameBytes(t *testing.T) {
	const want = 0xc29659ca // as the assembly gives
	nodes := func(f func([3]float64) [3]float64) *Table {
		return TableOf(17, func(node int) [3]float64 { return f(NodeColour(node, 17)) })
	}
	first := nodes(func(v [3]float64) [3]float64 { return [3]float64{math.Sqrt(v[0]), v[1] * v[2], v[2]} })
	second := nodes(func(v [3]float64) [3]float64 { return [3]float64{v[1], v[0] * v[0], v[2]} })
	field := Field{Cover: Cover{Width: 1, Height: 1}, Cols: 2, Rows: 2, Nodes: [][4]float32{{-0.3, 0.1}, {0.2, 0, 0.1}, {0.1}, {0.9, 0.3}}}
	g := Grade{
		Table: first, Second: NewSecond(first, second, make([]float32, 17*17*17), field),
		Lighting: &Lighting{Field: field, Offset: 14, Toe: 2.4}, Regrain: 0.9, MaxGain: 1.5, ChromaGain: 0.8,
	}
	src, img := grainy(256, 256), image.NewNRGBA64(image.Rect(0, 0, 256, 256))
	for i, level := range src.Pix {
		img.Pix[2*i], img.Pix[2*i+1] = level, level
	}
	c, _ := Wrap(img)
	if err := g.Apply(t.Context(), c); err != nil {
		t.Fatal(err)
	}
	if got := crc32.ChecksumIEEE(append(img.Pix, graded(t, g, src, simd.Best()).Pix...)); got != want {
		t.Errorf("the checksum is %#x, want %#x", got, want)
	}
}

// Cropping moves the boundaries of blocks and strips, and must change nothing
// away from the new edges. 16 bits leave dither out of it.
func TestBlocksAndStripsLeaveNoSeams(t *testing.T) {
	g := Grade{Table: newTable(t, 17, twisted), Regrain: 1, MaxGain: 1, ChromaGain: 1}
	grade := func(r image.Rectangle) *image.NRGBA64 {
		src, img := grainy(400, 200), image.NewNRGBA64(r)
		for y := r.Min.Y; y < r.Max.Y; y++ {
			for x := r.Min.X; x < r.Max.X; x++ {
				img.SetNRGBA64(x, y, scanline.Deepen(src.NRGBAAt(x, y)))
			}
		}
		c, _ := Wrap(img)
		if err := g.Apply(t.Context(), c); err != nil {
			t.Fatal(err)
		}
		return img
	}
	whole, part := grade(image.Rect(0, 0, 400, 200)), grade(image.Rect(40, 24, 400, 200))
	for y := 40; y < 200; y++ {
		for x := 56; x < 400; x++ {
			if whole.At(x, y) != part.At(x, y) {
				t.Fatalf("(%d, %d) is %v in the whole and %v in a crop", x, y, whole.At(x, y), part.At(x, y))
			}
		}
	}
}

// BenchmarkKernels reports each kernel beside its Go twin.
func BenchmarkKernels(b *testing.B) {
	table := newTable(b, 33, twisted)
	for _, stage := range stages {
		for _, level := range simd.Levels()[:min(simd.Best(), simd.AVX2)+1] {
			b.Run(stage.name+"/"+level.String(), func(b *testing.B) {
				args, k := newBench(rand.New(rand.NewPCG(1, 2)), table, blockSize), kernelsFor(level)
				for b.Loop() {
					stage.run(k, args)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*blockSize), "ns/pixel")
			})
		}
	}
}
