package main

import (
	"bytes"
	"context"
	"image/jpeg"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"testing"

	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

func setUp(t *testing.T) (g *grader, upload []byte) {
	g, err := newGrader(t.Context(), testimage.BlackAndWhite(t))
	if err == nil {
		upload, err = os.ReadFile(testenv.Photo(t, "coffee.png"))
	}
	if err != nil {
		t.Fatal(err)
	}
	return g, upload
}

func TestGradesAnUpload(t *testing.T) {
	g, upload := setUp(t)
	server := httptest.NewServer(g)
	defer server.Close()
	response, err := server.Client().Post(server.URL, "image/png", bytes.NewReader(upload))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	got, err := jpeg.Decode(response.Body)
	if err != nil {
		t.Fatalf("%s: %v", response.Status, err)
	}
	testimage.CheckGraded(t, got, testimage.Read(t, testenv.Photo(t, "coffee.png")), testimage.Read(t, testimage.BlackAndWhite(t)))
}

// leaving is the end of an upload whose sender then goes away.
type leaving context.CancelFunc

func (cancel leaving) Read([]byte) (int, error) {
	cancel()
	return 0, io.EOF
}

func TestRefusals(t *testing.T) {
	g, upload := setUp(t)
	check := func(name string, ctx context.Context, g grader, body io.Reader, want int) {
		w := httptest.NewRecorder()
		g.ServeHTTP(w, httptest.NewRequestWithContext(ctx, "POST", "/grade", body))
		if w.Code != want || len(g.slots) != 0 {
			t.Errorf("%s: status %d, want %d; %d slots held", name, w.Code, want, len(g.slots))
		}
	}
	check("text", t.Context(), *g, bytes.NewReader([]byte("hello")), http.StatusUnsupportedMediaType)
	check("cut short", t.Context(), *g, bytes.NewReader(upload[:len(upload)/2]), http.StatusUnprocessableEntity)
	check("bytes", t.Context(), grader{g.ref, 1000, g.maxPixels, g.slots}, bytes.NewReader(upload), http.StatusRequestEntityTooLarge)
	check("pixels", t.Context(), grader{g.ref, g.maxBytes, 1000, g.slots}, bytes.NewReader(upload), http.StatusRequestEntityTooLarge)
	ctx, cancel := context.WithCancel(t.Context())
	check("client gone", ctx, *g, io.MultiReader(bytes.NewReader(upload), leaving(cancel)), http.StatusServiceUnavailable)
}
