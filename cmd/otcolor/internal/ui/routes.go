package ui

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"image"
	"net/http"
	"net/url"
	"path"
	"strconv"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/album"
	"github.com/otcolor/otcolor/colorxfer"
)

// routes name pictures by the keys that the album gave them, never by path.
func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	for pattern, h := range map[string]handler{
		"GET /{$}":         getFile,
		"GET /{file}":      getFile,
		"GET /shoot":       s.getShoot,
		"PUT /shoot":       s.putShoot,
		"GET /room":        s.getRoom,
		"POST /pictures":   s.postPicture,
		"PUT /masks/{id}":  s.putMask,
		"GET /masks/{id}":  s.getMask,
		"PUT /chains/{id}": s.putChain,

		// The query of these is a recipe.
		"GET /view":          s.getView,
		"GET /thumbnail":     s.getThumbnail,
		"GET /commands":      s.getCommands,
		"GET /files/{which}": s.getDownload,

		// The body of each POST is a list of such queries.
		"POST /commands":                s.postCommands,
		"POST /archives":                s.postArchive,
		"GET /archives/{id}":            s.getProgress,
		"GET /archives/{id}/graded.zip": s.getArchive,
	} {
		mux.Handle(pattern, s.handle(h))
	}
	return mux
}

// mediaTypes are given here since a system's own table may be wrong about them.
var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8",
	".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
}

func getFile(w http.ResponseWriter, r *http.Request) error {
	name := cmp.Or(r.PathValue("file"), "index.html")
	data, err := page.ReadFile("page/" + name)
	if err != nil {
		return refuse(http.StatusNotFound, "the page has no such file")
	}
	return reply(w, mediaTypes[path.Ext(name)], data, notes{})
}

// A listing is what the page is told of the album. It sends back the first two fields.
type listing struct {
	Shoot    album.Shoot `json:"shoot"`
	Revision int         `json:"revision"`
	Pictures []entry     `json:"pictures"`
	// Saved says that the shoot that the page sent was taken.
	Saved bool `json:"saved"`
}

type entry struct {
	ID   int    `json:"id"`
	Name string `json:"name"`
	Key  string `json:"key"`
}

func (s *Server) listing(saved bool) listing {
	held := s.album.Contents()
	l := listing{held.Shoot, held.Revision, []entry{}, saved}
	for _, p := range held.Pictures {
		l.Pictures = append(l.Pictures, entry{p.ID, p.Base(), p.Current().Key()})
	}
	return l
}

func (s *Server) getShoot(w http.ResponseWriter, _ *http.Request) error {
	return replyJSON(w, s.listing(false))
}

func (s *Server) putShoot(w http.ResponseWriter, r *http.Request) error {
	sent := listing{Shoot: album.NewShoot()}
	if err := readJSON(w, r, &sent); err != nil {
		return err
	}
	return replyJSON(w, s.listing(s.album.Save(sent.Shoot, sent.Revision)))
}

// getRoom is asked before an upload, since a browser that is refused while it
// sends a file reports only a broken connection.
func (s *Server) getRoom(_ http.ResponseWriter, r *http.Request) error {
	size, err := strconv.ParseInt(r.URL.Query().Get("size"), 10, 64)
	if err != nil {
		return refuse(http.StatusBadRequest, "size must be a whole number")
	}
	return s.album.Contents().Admit(r.URL.Query().Get("name"), size)
}

// postPicture replies with the picture's id.
func (s *Server) postPicture(w http.ResponseWriter, r *http.Request) error {
	return s.uploading.take(r.Context(), func() error {
		p, err := s.receive(r.Context(), r)
		if err != nil {
			return err
		}
		return replyJSON(w, p.ID)
	})
}

func (s *Server) putMask(_ http.ResponseWriter, r *http.Request) error {
	m, err := receiveMask(r)
	if err == nil && !s.album.AddMask(m) {
		return refuse(http.StatusConflict, "a mask never changes; give a new one a new id")
	}
	return err
}

// getMask replies with the bytes that putMask took.
func (s *Server) getMask(w http.ResponseWriter, r *http.Request) error {
	m := s.album.Contents().Mask(r.PathValue("id"))
	if m == nil {
		return errNotHeld
	}
	weights, err := m.Weights()
	if err != nil {
		return err
	}
	return reply(w, "application/octet-stream", weights.Pix, notes{Width: weights.Rect.Dx()})
}

// putChain takes a list of the keys of photos.
func (s *Server) putChain(w http.ResponseWriter, r *http.Request) error {
	var keys []string
	if err := readJSON(w, r, &keys); err != nil {
		return err
	}
	if len(keys) > colorxfer.MaxShoot {
		return fmt.Errorf("at most %d photos can be matched through each other", colorxfer.MaxShoot)
	}
	held, photos := s.album.Contents(), make([]album.Version, len(keys))
	for i, key := range keys {
		var ok bool
		if photos[i], ok = held.Version(key); !ok {
			return errNotHeld
		}
	}
	_, err := s.chains.get(r.PathValue("id"), func() (*chain, error) { return newChain(photos), nil })
	return err
}

func (s *Server) getView(w http.ResponseWriter, r *http.Request) error {
	want, err := parseView(r)
	if err != nil {
		return err
	}
	return s.replyView(w, r, s.stage, want)
}

func (s *Server) getThumbnail(w http.ResponseWriter, r *http.Request) error {
	return s.replyView(w, r, s.strip, view{side: thumbnailSide, thumbnail: true})
}

// replyView stops work as soon as the page withdraws the request.
func (s *Server) replyView(w http.ResponseWriter, r *http.Request, v *viewer, want view) error {
	recipe, err := s.recipe(r.URL.Query(), false)
	if err != nil {
		return err
	}
	drawn, n, err := v.draw(r.Context(), recipe, want)
	if err != nil {
		return err
	}
	return reply(w, drawn.MediaType, drawn.Data, n)
}

const maxViewSide = 8192

func parseView(r *http.Request) (v view, err error) {
	if r.URL.Query().Has("side") {
		v.side, err = number(r, "side", 1, maxViewSide)
		return v, err
	}
	x, errX := number(r, "x", 0, colorxfer.MaxSide)
	y, errY := number(r, "y", 0, colorxfer.MaxSide)
	width, errWidth := number(r, "width", 1, maxViewSide)
	height, errHeight := number(r, "height", 1, maxViewSide)
	return view{part: image.Rect(x, y, x+width, y+height)}, cmp.Or(errX, errY, errWidth, errHeight)
}

func (s *Server) getCommands(w http.ResponseWriter, r *http.Request) error {
	recipe, err := s.recipe(r.URL.Query(), true)
	if err != nil {
		return err
	}
	return replyJSON(w, namesIn(s.album.Contents()).commands(recipe))
}

func (s *Server) getDownload(w http.ResponseWriter, r *http.Request) error {
	which := r.PathValue("which")
	recipe, err := s.recipe(r.URL.Query(), which != "mask")
	if err != nil {
		return err
	}
	names, d := namesIn(s.album.Contents()), &download{}
	switch {
	case which == "result":
		d, err = s.studio.resultFile(r.Context(), recipe, names.result(recipe))
	case which == "look":
		d, err = s.studio.lookFile(r.Context(), recipe, lookName(recipe, cube))
	case which == "profile":
		d, err = s.studio.lookFile(r.Context(), recipe, lookName(recipe, xmp))
	case which == "mask" && recipe.source.mask != nil:
		d.name = names.mask(recipe)
		d.data.Write(recipe.source.mask.PNG)
	case which == "ref-mask" && recipe.reference.mask != nil:
		d.name = names.referenceMask(recipe)
		d.data.Write(recipe.reference.mask.PNG)
	default:
		err = refuse(http.StatusNotFound, "there is no %s to save", which)
	}
	if err != nil {
		return err
	}
	return reply(w, "application/octet-stream", d.data.Bytes(), notes{Name: d.name, Warnings: d.warnings})
}

// recipes reads a body that is a list of queries.
func (s *Server) recipes(w http.ResponseWriter, r *http.Request) ([]recipe, error) {
	var queries []string
	if err := readJSON(w, r, &queries); err != nil {
		return nil, err
	}
	recipes := make([]recipe, len(queries))
	for i, text := range queries {
		query, err := url.ParseQuery(text)
		if err != nil {
			return nil, refuse(http.StatusBadRequest, "%v", err)
		}
		if recipes[i], err = s.recipe(query, true); err != nil {
			return nil, err
		}
	}
	return recipes, nil
}

func (s *Server) postCommands(w http.ResponseWriter, r *http.Request) error {
	recipes, err := s.recipes(w, r)
	if err != nil {
		return err
	}
	return replyJSON(w, strings.Join(namesIn(s.album.Contents()).batchLines(recipes), "\n"))
}

// postArchive replies with the archive's id.
func (s *Server) postArchive(w http.ResponseWriter, r *http.Request) error {
	recipes, err := s.recipes(w, r)
	if err != nil {
		return err
	}
	id := rand.Text()
	s.archives.put(id, &archive{recipes: recipes})
	return replyJSON(w, id)
}

var errNoArchive = refuse(http.StatusNotFound, "that archive has expired; press All again")

func (s *Server) getProgress(w http.ResponseWriter, r *http.Request) error {
	a, ok := s.archives.find(r.PathValue("id"))
	if !ok {
		return errNoArchive
	}
	return replyJSON(w, a.update(func(*progress) {}))
}

func (s *Server) getArchive(w http.ResponseWriter, r *http.Request) error {
	a, ok := s.archives.find(r.PathValue("id"))
	if !ok {
		return errNoArchive
	}
	w.Header().Set("Content-Type", "application/zip")
	w.Header().Set("Content-Disposition", `attachment; filename="graded.zip"`)
	if s.writeArchive(r.Context(), w, a) != nil {
		panic(http.ErrAbortHandler) // so that half an archive does not pass for a whole one
	}
	return nil
}
