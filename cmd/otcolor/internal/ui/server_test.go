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

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/album"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/internal/testenv"
)

// A fixture is a server at 127.0.0.1:8080 with a reference, 1, and a source, 2.
// The command's tests try the settings, which it ignores.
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
		err = s.SetReference(t.Context(), testenv.Photo(t, "rocket.jpg"))
		s.AddSource(testenv.Photo(t, "chelsea.png"))
	}
	if err != nil {
		t.Fatal(err)
	}
	return fixture{s, t}
}

func (f fixture) key(id int) string { return f.album.Contents().Picture(id).Current().Key() }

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
	for _, line := range []string{"GET ", "GET main.js", "GET shoot", "GET thumbnail?source=" + f.key(2)} {
		method, path, _ := strings.Cut(line, " ")
		for _, token := range []string{"", "/" + strings.Repeat("A", len(f.token)), "/" + f.token[1:], "/" + f.token + "X"} {
			r := f.request(method, path, nil)
			r.URL.Path = token + strings.TrimPrefix(r.URL.Path, "/"+f.token)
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
	refused(http.StatusRequestEntityTooLarge, "POST", "pictures?name=a.jpg", album.MaxFileBytes+1)
	refused(http.StatusLengthRequired, "POST", "pictures?name=a.jpg", -1)
	refused(http.StatusBadRequest, "POST", "pictures?name="+strings.Repeat("a", maxNameBytes+1), 1)
	refused(http.StatusRequestEntityTooLarge, "PUT", "masks/a?width=10", 10*(maxMaskSide+1))
	refused(http.StatusBadRequest, "PUT", "masks/a?width=2049", 2049)

	for range album.MaxPictures - 2 {
		f.AddSource("a.jpg")
	}
	refused(http.StatusRequestEntityTooLarge, "POST", "pictures?name=a.jpg", 1)
	if body := f.want(http.StatusOK, f.request("GET", "room?name=a.jpg&size=1", nil)).Body.String(); !strings.Contains(body, "a.jpg: the page takes 2000 pictures") {
		t.Errorf("asking first gives %s", body)
	}
}

func TestWrongRequestsAreRefused(t *testing.T) {
	f := newFixture(t)
	source := "source=" + f.key(2)
	for path, status := range map[string]int{
		"thumbnail": 404, "thumbnail?source=9-": 404, "thumbnail?mask=a&" + source: 404, "masks/a": 404, "archives/a": 404, "..%2Fui.go": 404,
		"files/result?" + source: 404, "files/mask?" + source: 404,
		"view?" + source: 400, "view?side=0&" + source: 400, "view?side=99999&" + source: 400,
		"view?x=450&y=0&width=2&height=1&" + source: 400,
	} {
		f.want(status, f.request("GET", path, nil))
	}
	f.want(400, f.request("PUT", "shoot", strings.NewReader("{")))
	f.want(400, f.request("PUT", "masks/a?width=2", strings.NewReader("odd")))
	f.want(400, f.request("PUT", "masks/a?width=2", nil))
	f.want(200, f.request("PUT", "masks/a?width=2", strings.NewReader("even")))
	f.want(409, f.request("PUT", "masks/a?width=2", strings.NewReader("else")))
	if got := f.want(200, f.request("GET", "masks/a", nil)).Body.String(); got != "even" {
		t.Errorf("the mask has become %q", got)
	}
}

func TestNoRequestNamesAPath(t *testing.T) {
	f := newFixture(t)
	path := testenv.Photo(t, "rocket.jpg")
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if body := f.want(200, f.request("POST", "pictures?name="+url.QueryEscape(path), nil)).Body.String(); !strings.Contains(body, "the file is empty") {
		t.Errorf("an empty upload with the name of a file gives %s", body)
	}
	for _, name := range []string{"../../up.jpg", `..\..\up.jpg`} {
		f.want(200, f.request("POST", "pictures?name="+url.QueryEscape(name), bytes.NewReader(data)))
	}
	var recipes []recipe
	for _, p := range f.album.Contents().Pictures[1:] {
		recipes = append(recipes, recipe{source: subject{Version: p.Current()}})
	}
	want := "chelsea.png up.jpg _._.._up.jpg"
	if runtime.GOOS == "windows" { // where a backslash ends a folder's name too
		want = "chelsea.png up.jpg up-2.jpg"
	}
	if got := strings.Join(outputNames(recipes), " "); got != want {
		t.Errorf("the archive has %s, want %s", got, want)
	}
	set, _ := f.parse(url.Values{"mask": {path}, "output": {path}, "ref": {path}, "lut": {path}})
	if len(set.look)+len(set.output) > 0 {
		t.Errorf("a query set %q and %q", set.look, set.output)
	}
}

func TestAWithdrawnViewStopsAndSpoilsNothing(t *testing.T) {
	f := newFixture(t)
	j, err := f.recipe(url.Values{"source": {f.key(2)}, "reference": {f.key(1)}}, true)
	if err != nil {
		t.Fatal(err)
	}
	draw := func(ctx context.Context) error {
		_, _, err := f.stage.draw(ctx, j, view{side: 200})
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
	w := f.want(http.StatusInternalServerError, f.request("GET", "thumbnail?source="+f.key(2), nil))
	if w.Header().Get("Content-Type") != problemType || !strings.Contains(w.Body.String(), "internal error in otcolor: out of step") {
		t.Errorf("the reply is %s, with %v", w.Body, w.Header())
	}
	if !strings.Contains(terminal.String(), t.Name()) {
		t.Errorf("the terminal has no stack: %s", &terminal)
	}
}
