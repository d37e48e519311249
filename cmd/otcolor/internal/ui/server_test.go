package ui

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/internal/testenv"
)

// A fixture is a server at 127.0.0.1:8080 with source 1 and a reference. The
// command's tests try the settings, which it ignores.
type fixture struct {
	*Server
	t *testing.T
}

func newFixture(t *testing.T) fixture {
	s, err := New(Config{
		Parse:   func([]string) (_ colorxfer.Options, _ batch.Options, _ error) { return },
		Explain: error.Error,
	})
	if err == nil {
		s.AddSource(testenv.Photo(t, "chelsea.png"))
		err = s.SetReference(t.Context(), testenv.Photo(t, "rocket.jpg"))
	}
	if err != nil {
		t.Fatal(err)
	}
	return fixture{s, t}
}

func (f fixture) request(method, path string, body io.Reader) *http.Request {
	return httptest.NewRequest(method, "http://127.0.0.1:8080/"+f.token+"/"+path, body)
}

func (f fixture) want(status int, r *http.Request) *httptest.ResponseRecorder {
	f.t.Helper()
	w := httptest.NewRecorder()
	if guard(f.token, 8080, f.routes()).ServeHTTP(w, r); w.Code != status {
		f.t.Errorf("%s %s, with host %s and %v: status %d, want %d: %.200q", r.Method, r.URL, r.Host, r.Header, w.Code, status, w.Body)
	}
	return w
}

func TestOnlyTheUsersPageGetsIn(t *testing.T) {
	f := newFixture(t)
	for _, line := range []string{"GET ", "GET main.js", "GET album", "GET thumbnails/1", "DELETE sources/1"} {
		method, path, _ := strings.Cut(line, " ")
		for _, token := range []string{"", "/" + strings.Repeat("A", len(f.token)), "/" + f.token[1:], "/" + f.token + "X"} {
			r := f.request(method, path, nil)
			r.URL.Path = token + "/" + path
			if body := f.want(http.StatusForbidden, r).Body.String(); strings.Contains(body, f.token) {
				t.Errorf("the refusal gives the token away: %s", body)
			}
		}
		for _, host := range []string{"example.com:8080", "127.0.0.1", "127.0.0.1:8081", "localhost.example.com:8080", ""} {
			r := f.request(method, path, nil)
			r.Host = host
			f.want(http.StatusForbidden, r)
		}
		for _, origin := range []string{"http://example.com", "null", "http://127.0.0.1:8081", "https://127.0.0.1:8080"} {
			r := f.request(method, path, nil)
			r.Header.Set("Origin", origin)
			f.want(http.StatusForbidden, r)
		}
		r := f.request(method, path, nil)
		r.Host = "localhost:8080"
		r.Header.Set("Origin", "http://localhost:8080")
		if policy := f.want(http.StatusOK, r).Header().Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") {
			t.Errorf("%s has the policy %q", line, policy)
		}
	}
}

// unread is a body that must be refused by its length alone.
type unread struct{ *testing.T }

func (u unread) Read([]byte) (int, error) {
	u.Error("the body was read")
	return 0, io.EOF
}

func TestUploadsPastALimitAreRefusedUnread(t *testing.T) {
	f := newFixture(t)
	refused := func(status int, method, path string, length int64) {
		t.Helper()
		r := f.request(method, path, unread{t})
		r.ContentLength = length
		f.want(status, r)
	}
	refused(http.StatusRequestEntityTooLarge, "POST", "sources?name=a.jpg", maxFileBytes+1)
	refused(http.StatusRequestEntityTooLarge, "PUT", "reference?name=a.jpg", maxFileBytes+1)
	refused(http.StatusLengthRequired, "POST", "sources?name=a.jpg", -1)
	refused(http.StatusBadRequest, "POST", "sources?name="+strings.Repeat("a", maxNameBytes+1), 1)
	refused(http.StatusRequestEntityTooLarge, "PUT", "sources/1/mask?width=10", 10*(maxMaskSide+1))
	refused(http.StatusBadRequest, "PUT", "sources/1/mask?width=2049", 2049)

	data := make([]byte, maxAlbumBytes/1024)
	for range 1024 {
		f.album.addSource(&picture{name: "a.jpg", uploaded: true, data: data})
	}
	refused(http.StatusRequestEntityTooLarge, "POST", "sources?name=a.jpg", 1)

	f = newFixture(t)
	for range maxSources - 1 {
		f.AddSource("a.jpg")
	}
	refused(http.StatusRequestEntityTooLarge, "POST", "sources?name=a.jpg", 1)
}

func TestWrongRequestsAreRefused(t *testing.T) {
	f := newFixture(t)
	for path, status := range map[string]int{
		"sources/2": 404, "sources/x/result": 404, "thumbnails/9": 404, "..%2Fui.go": 404,
		"sources/1/after": 400, "sources/1/after?side=0": 400, "sources/1/before?side=99999": 400,
		"sources/1/before?x=450&y=0&width=2&height=1": 400,
	} {
		f.want(status, f.request("GET", path, nil))
	}
	f.want(400, f.request("PUT", "sources/1/mask?width=2", strings.NewReader("odd")))
	f.want(400, f.request("PUT", "sources/1/mask?width=2", nil))
}

func TestNoRequestNamesAPath(t *testing.T) {
	f := newFixture(t)
	path := testenv.Photo(t, "rocket.jpg")
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if body := f.want(200, f.request("POST", "sources?name="+url.QueryEscape(path), nil)).Body.String(); !strings.Contains(body, "the file is empty") {
		t.Errorf("an empty upload with the name of a file gives %s", body)
	}
	for _, name := range []string{"../../up.jpg", `..\..\up.jpg`} {
		f.want(200, f.request("POST", "sources?name="+url.QueryEscape(name), bytes.NewReader(data)))
	}
	j := job{contents: f.album.contents()}
	want := "chelsea.png up.jpg _._.._up.jpg"
	if runtime.GOOS == "windows" { // where a backslash ends a folder's name too
		want = "chelsea.png up.jpg up-2.jpg"
	}
	if got := strings.Join(j.outputNames(), " "); got != want {
		t.Errorf("the archive has %s, want %s", got, want)
	}
	set, _ := f.parse(url.Values{"mask": {path}, "output": {path}, "ref": {path}, "lut": {path}})
	if len(set.look)+len(set.output) > 0 {
		t.Errorf("a query set %q and %q", set.look, set.output)
	}
}

func TestAWithdrawnViewStopsAndSpoilsNothing(t *testing.T) {
	f := newFixture(t)
	j := job{contents: f.album.contents()}
	j.source = j.sources[0]
	draw := func(ctx context.Context) error {
		_, _, err := f.viewer.draw(ctx, j, view{side: 200, graded: true})
		return err
	}
	if err := draw(t.Context()); err != nil {
		t.Fatal(err)
	}
	// This fit would take seconds.
	j.look, j.options = []string{"slow"}, colorxfer.Options{Zones: colorxfer.MaxZones, Grid: colorxfer.MaxGrid}
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if err := draw(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a withdrawn view gives %v", err)
	}
	j.settings = settings{}
	if err := draw(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestAPanicReachesThePageAsAnInternalError(t *testing.T) {
	var terminal bytes.Buffer
	log.SetOutput(&terminal)
	defer log.SetOutput(os.Stderr)
	f := newFixture(t)
	f.config.Parse = func([]string) (colorxfer.Options, batch.Options, error) { panic("out of step") }
	w := f.want(http.StatusInternalServerError, f.request("GET", "sources/1", nil))
	if w.Header().Get("Content-Type") != problemType || !strings.Contains(w.Body.String(), "internal error in otcolor: out of step") {
		t.Errorf("the reply is %s, with %v", w.Body, w.Header())
	}
	if !strings.Contains(terminal.String(), t.Name()) {
		t.Errorf("the terminal has no stack: %s", &terminal)
	}
}
