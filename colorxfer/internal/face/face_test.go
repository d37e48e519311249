package face

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/csv"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

// A scene is a picture and the faces that it is known to have.
type scene struct {
	img   *image.NRGBA
	faces []Face
}

// astronaut's features are model-labelled.
func astronaut(t testing.TB) scene {
	return scene{testimage.Photo(t, "astronaut.png", 512), []Face{{
		Centre: Point{225, 125}, Size: 96, Eyes: [2]Point{{204, 101}, {247, 104}}, Nose: Point{224, 126}, Mouth: Point{223, 146},
	}}}
}

// moved returns a scene of img, with s's faces taken there by to.
func (s scene) moved(img *image.NRGBA, scale float64, to func(Point) Point) scene {
	moved := scene{img: img}
	for _, f := range s.faces {
		if f.Centre, f.Size = to(f.Centre), f.Size*scale; f.Nose != (Point{}) {
			f.Eyes, f.Nose, f.Mouth = [2]Point{to(f.Eyes[0]), to(f.Eyes[1])}, to(f.Nose), to(f.Mouth)
		}
		moved.faces = append(moved.faces, f)
	}
	return moved
}

func (s scene) scaled(k float64) scene {
	img := imaging.Resize(s.img, int(math.Round(k*float64(s.img.Rect.Dx()))), 0, imaging.Box)
	return s.moved(img, k, func(p Point) Point { return Point{k * p.X, k * p.Y} })
}

func (s scene) turned(degrees float64) scene {
	img := imaging.Rotate(s.img, degrees, color.Gray{90})
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return s.moved(img, 1, func(p Point) Point {
		x, y := p.X-float64(s.img.Rect.Dx())/2, p.Y-float64(s.img.Rect.Dy())/2
		return Point{float64(img.Rect.Dx())/2 + cos*x + sin*y, float64(img.Rect.Dy())/2 + cos*y - sin*x}
	})
}

func (s scene) with(other scene, x, y int) scene {
	both := other.moved(imaging.Paste(s.img, other.img, image.Pt(x, y)), 1, func(p Point) Point { return Point{p.X + float64(x), p.Y + float64(y)} })
	both.faces = append(both.faces, s.faces...)
	return both
}

func (s scene) lit(red, green, blue float64) scene {
	return scene{imaging.AdjustFunc(s.img, func(c color.NRGBA) color.NRGBA {
		return color.NRGBA{uint8(red * float64(c.R)), uint8(green * float64(c.G)), uint8(blue * float64(c.B)), 255}
	}), s.faces}
}

func (s scene) grey() scene { return scene{imaging.Grayscale(s.img), s.faces} }

func (s scene) rgba() *image.RGBA {
	img := image.NewRGBA(s.img.Rect)
	draw.Draw(img, img.Rect, s.img, image.Point{}, draw.Src)
	return img
}

// check wants Find to give just the scene's faces, each place within a share of
// the face's size.
func (s scene) check(t *testing.T, name string, within float64) {
	t.Helper()
	if long := max(s.img.Rect.Dx(), s.img.Rect.Dy()); long > 640 {
		s = s.scaled(640 / float64(long))
	}
	got, err := Find(t.Context(), s.rgba())
	if err != nil || len(got) != len(s.faces) {
		t.Errorf("%s: found %.2f, %v; want %d faces", name, got, err, len(s.faces))
		return
	}
	if !slices.IsSortedFunc(got, func(a, b Face) int { return cmp.Compare(b.Score, a.Score) }) {
		t.Errorf("%s: the best is not first in %.2f", name, got)
	}
	for _, want := range s.faces {
		near := func(p, q Point) bool { return math.Hypot(p.X-q.X, p.Y-q.Y) <= within*want.Size }
		if !slices.ContainsFunc(got, func(f Face) bool {
			features := near(f.Eyes[0], want.Eyes[0]) && near(f.Eyes[1], want.Eyes[1]) && near(f.Nose, want.Nose) && near(f.Mouth, want.Mouth)
			return near(f.Centre, want.Centre) && math.Abs(math.Log(f.Size/want.Size)) <= 2*within && (features || want.Nose == Point{})
		}) {
			t.Errorf("%s: found %.1f, want %.1f", name, got, want)
		}
	}
}

func (s scene) checkInAnyLight(t *testing.T, name string) {
	t.Helper()
	s.grey().check(t, name+" in monochrome", 0.15)
	s.lit(0.1, 0.1, 0.1).check(t, name+" in dim light", 0.15)
	s.lit(1, 0.3, 0.08).check(t, name+" in orange light", 0.15)
	s.lit(0.25, 0.5, 1).check(t, name+" in blue light", 0.15)
}

// crowd has two rows of four faces.
func crowd(t testing.TB) scene {
	s, one := scene{img: testimage.Photo(t, "rocket.jpg", 640)}, astronaut(t).scaled(0.375)
	for i := range 8 {
		s = s.with(one, 5+i%4*157, 60+i/4*155+3*i)
	}
	return s
}

func TestFindsTheAstronaut(t *testing.T) {
	s := astronaut(t)
	s.check(t, "as she is", 0.07)
	if testing.Short() {
		return
	}
	s.checkInAnyLight(t, "she")
	for _, degrees := range []float64{-45, -30, 15, 30, 45, 60} {
		s.turned(degrees).check(t, fmt.Sprint("turned by ", degrees), 0.15)
	}
	s.scaled(0.125).check(t, "in 64 pixels", 0.15)
	ground := scene{img: testimage.Photo(t, "coffee.png", 640)}
	ground.with(s.scaled(1.0/3), 400, 30).check(t, "a twentieth of the width", 0.15)
	ground.with(s.scaled(0.6).lit(0.3, 0.3, 0.3), 20, 90).check(t, "in shadow", 0.15)
	crowd(t).check(t, "eight times", 0.15)
	ground.with(s.scaled(0.375), 20, 100).with(s.scaled(0.1875), 300, 120).with(s.scaled(0.1875), 500, 110).check(t, "tiny, beside a small one", 0.2)
}

func TestAThumbnailIsEnlargedOnlySoFar(t *testing.T) {
	if v := wholeView(image.Pt(32, 21), fullSide, fullArea, 32); v.size != image.Pt(96, 64) {
		t.Errorf("the view is %v", v.size)
	}
	s := astronaut(t)
	head := s.moved(imaging.Crop(s.img, image.Rect(129, 29, 321, 221)), 1, func(p Point) Point { return Point{p.X - 129, p.Y - 29} })
	head.scaled(1.0/6).check(t, "an avatar of 32 pixels", 0.15)
}

func TestAgreesWithTheLabelledPortraits(t *testing.T) {
	file, err := os.Open(testenv.Shared(t, "photos", "portraits", "faces.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	var landscapes []scene
	for _, name := range []string{"kodim16.png", "kodim21.png", "kodim22.png"} {
		landscapes = append(landscapes, scene{img: imaging.Clone(testimage.Read(t, testenv.Shared(t, "photos", "kodak", name)))})
	}
	if testing.Short() {
		rows = rows[:4]
	}
	for i, row := range rows[1:] {
		number := func(column int) float64 {
			n, err := strconv.ParseFloat(row[column], 64)
			if err != nil {
				t.Fatal(err)
			}
			return n
		}
		img := imaging.Clone(testimage.Read(t, testenv.Shared(t, "photos", "portraits", row[0])))
		s := scene{img, []Face{{Centre: Point{number(1), number(2)}, Size: number(3)}}}
		s.check(t, row[0], 0.1)
		if s.faces[0].Size/3 > 768/20 {
			landscapes[i%len(landscapes)].with(s.scaled(1.0/3), 20+40*i, 240-15*i).check(t, row[0]+" in a landscape", 0.15)
		}
		if !testing.Short() {
			s.checkInAnyLight(t, row[0])
		}
	}
}

func TestFindsNoFaceWhereThereIsNone(t *testing.T) {
	for _, name := range []string{"chelsea.png", "coffee.png", "rocket.jpg"} {
		s := scene{img: testimage.Photo(t, name, 512)}
		s.check(t, name, 0)
		if !testing.Short() {
			s.checkInAnyLight(t, name)
		}
	}
	for _, size := range []image.Point{{1, 1}, {2, 2}, {640, 1}, {1, 640}, {640, 3}, {33, 31}, {640, 640}} {
		scene{img: testimage.Flat(size.X, size.Y, color.White)}.check(t, size.String(), 0)
	}
	scene{img: new(image.NRGBA)}.check(t, "no pixels", 0)
}

func TestFindsNoFaceInTheOutsidePhotos(t *testing.T) {
	for _, folder := range []string{".", "kodak", "views"} {
		paths := testenv.SharedFiles(t, "*.*g", "photos", folder)
		if testing.Short() {
			paths = paths[len(paths)*5/6:]
		}
		for _, path := range paths {
			if name := filepath.Base(path); name != "astronaut.png" && name != "kodim10.png" { // which has sailors
				scene{img: imaging.Clone(testimage.Read(t, path))}.check(t, name, 0)
			}
		}
	}
}

func TestFindIsRepeatableAndConcurrent(t *testing.T) {
	pictures := []*image.RGBA{astronaut(t).rgba(), crowd(t).rgba()}
	var want [2][]Face
	for i, img := range pictures {
		want[i], _ = Find(t.Context(), img)
	}
	var wg sync.WaitGroup
	for i := range 6 {
		wg.Go(func() {
			if got, err := Find(t.Context(), pictures[i%2]); err != nil || !slices.Equal(got, want[i%2]) {
				t.Errorf("found %v, %v; want %v", got, err, want[i%2])
			}
		})
	}
	wg.Wait()
}

func TestFindStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if faces, err := Find(ctx, astronaut(t).rgba()); faces != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("found %v, %v", faces, err)
	}
}

func TestModelsAreUnchanged(t *testing.T) {
	sums, err := os.ReadFile("models/SHA256SUMS")
	if err != nil {
		t.Fatal(err)
	}
	for name, data := range map[string][]byte{"short": shortRangeFile, "full": fullRangeFile} {
		if line := fmt.Sprintf("%x  face_detection_%s_range.tflite", sha256.Sum256(data), name); !strings.Contains(string(sums), line) {
			t.Errorf("SHA256SUMS lacks %s", line)
		}
	}
}

func BenchmarkFind(b *testing.B) {
	for _, c := range []struct {
		name string
		scene
	}{{"none", scene{img: testimage.Photo(b, "rocket.jpg", 640)}}, {"one", astronaut(b)}, {"crowd", crowd(b)}} {
		b.Run(c.name, func(b *testing.B) {
			img := c.rgba()
			for b.Loop() {
				if _, err := Find(b.Context(), img); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
