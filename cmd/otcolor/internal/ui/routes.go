package ui

import (
	"cmp"
	"context"
	"image"
	"net/http"
	"path"
	"slices"
	"strconv"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/lut"
)

// routes name pictures by the ids that the album gave them, never by path.
func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	for pattern, h := range map[string]handler{
		"GET /{$}":                     getFile,
		"GET /{file}":                  getFile,
		"GET /album":                   s.getAlbum,
		"GET /thumbnails/{id}":         s.getThumbnail,
		"PUT /reference":               s.putReference,
		"PUT /reference/{id}":          s.putSourceAsReference,
		"POST /sources":                s.postSource,
		"GET /sources/{id}":            s.getSource,
		"DELETE /sources/{id}":         s.deleteSource,
		"GET /sources/{id}/mask":       s.getMask,
		"PUT /sources/{id}/mask":       s.putMask,
		"DELETE /sources/{id}/mask":    s.deleteMask,
		"GET /sources/{id}/before":     s.getView(false),
		"GET /sources/{id}/after":      s.getView(true),
		"GET /sources/{id}/commands":   s.getCommands,
		"GET /sources/{id}/result":     s.getDownload(job.resultFile),
		"GET /sources/{id}/look":       s.getDownload(job.lookFile),
		"GET /sources/{id}/mask-file":  s.getDownload(job.maskFile),
		"GET /sources/{id}/graded.zip": s.getArchive,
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

var errNoPicture = refuse(http.StatusNotFound, "that picture has been removed; reload the page")

// job gathers what a request is about.
func (s *Server) job(r *http.Request, needsReference bool) (j job, err error) {
	j.contents = s.album.contents()
	i := slices.IndexFunc(j.sources, func(src source) bool { return strconv.Itoa(src.id) == r.PathValue("id") })
	if i < 0 {
		return j, errNoPicture
	}
	if j.source = j.sources[i]; needsReference && j.reference == nil {
		return j, refuse(http.StatusConflict, "there is no reference yet")
	}
	if j.settings, err = s.parse(r.URL.Query()); err != nil {
		return j, refuse(http.StatusBadRequest, "%v", err)
	}
	return j, nil
}

func (s *Server) getAlbum(w http.ResponseWriter, _ *http.Request) error {
	return replyJSON(w, s.album.contents().listing())
}

func (s *Server) getThumbnail(w http.ResponseWriter, r *http.Request) error {
	id, _ := strconv.Atoi(r.PathValue("id"))
	p := s.album.contents().pictures()[id]
	if p == nil {
		return errNoPicture
	}
	if p.thumbnail.Load() == nil {
		if err := s.inspect(r.Context(), p, func(*imagefile.File) error { return nil }); err != nil {
			return err
		}
	}
	return reply(w, p.thumbnail.Load().MediaType, p.thumbnail.Load().Data, notes{})
}

func (s *Server) putReference(_ http.ResponseWriter, r *http.Request) error {
	return s.uploading.take(r.Context(), func() error {
		p, err := s.album.contents().receive(r)
		if err == nil {
			err = s.useAsReference(r.Context(), p)
		}
		return err
	})
}

func (s *Server) putSourceAsReference(_ http.ResponseWriter, r *http.Request) error {
	j, err := s.job(r, false)
	if err != nil {
		return err
	}
	return s.useAsReference(r.Context(), j.source.picture)
}

// postSource replies with the source's id.
func (s *Server) postSource(w http.ResponseWriter, r *http.Request) error {
	return s.uploading.take(r.Context(), func() error {
		album := s.album.contents()
		if len(album.sources) >= maxSources {
			return refuse(http.StatusRequestEntityTooLarge, "the page takes %d sources; grade more with the command", maxSources)
		}
		p, err := album.receive(r)
		if err != nil {
			return err
		}
		return s.inspect(r.Context(), p, func(*imagefile.File) error { return replyJSON(w, s.album.addSource(p)) })
	})
}

// getSource readies a source to be shown, and describes it.
func (s *Server) getSource(w http.ResponseWriter, r *http.Request) error {
	j, err := s.job(r, false)
	if err != nil {
		return err
	}
	file, err := s.viewer.open(r.Context(), j)
	if err != nil {
		return err
	}
	size := file.Image.Bounds().Size()
	return replyJSON(w, map[string]any{
		"width": size.X, "height": size.Y, "space": lut.SpaceName(file.Space),
		"sampleOnly": j.source.mask.sampleOnly, "warnings": j.source.about(file.Warnings),
	})
}

func (s *Server) deleteSource(_ http.ResponseWriter, r *http.Request) error {
	j, err := s.job(r, false)
	if err == nil {
		s.album.removeSource(j.source.id)
	}
	return err
}

// getMask replies with the bytes that putMask took, or with none.
func (s *Server) getMask(w http.ResponseWriter, r *http.Request) error {
	j, err := s.job(r, false)
	if err != nil || j.source.mask.weights == nil {
		return err
	}
	return reply(w, "application/octet-stream", j.source.mask.weights.Pix, notes{})
}

func (s *Server) putMask(_ http.ResponseWriter, r *http.Request) error {
	j, err := s.job(r, false)
	if err != nil {
		return err
	}
	m, err := receiveMask(r)
	if err == nil {
		s.album.setMask(j.source.id, m)
	}
	return err
}

func (s *Server) deleteMask(_ http.ResponseWriter, r *http.Request) error {
	j, err := s.job(r, false)
	if err == nil {
		s.album.setMask(j.source.id, mask{})
	}
	return err
}

// getView stops work as soon as the page withdraws the request.
func (s *Server) getView(graded bool) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		j, err := s.job(r, graded)
		if err != nil {
			return err
		}
		want, err := parseView(r)
		if err != nil {
			return err
		}
		want.graded = graded
		drawn, findings, err := s.viewer.draw(r.Context(), j, want)
		if err != nil {
			return err
		}
		return reply(w, drawn.MediaType, drawn.Data, notes{Findings: findings})
	}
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
	j, err := s.job(r, true)
	if err != nil {
		return err
	}
	return replyJSON(w, j.commands())
}

func (s *Server) getDownload(prepare func(job, context.Context) (*download, error)) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		j, err := s.job(r, true)
		if err != nil {
			return err
		}
		d, err := prepare(j, r.Context())
		if err != nil {
			return err
		}
		return reply(w, "application/octet-stream", d.data.Bytes(), notes{Name: d.name, Warnings: d.warnings})
	}
}

func (s *Server) getArchive(w http.ResponseWriter, r *http.Request) error {
	j, err := s.job(r, true)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/zip")
	w.Header().Set("Content-Disposition", `attachment; filename="graded.zip"`)
	if j.archive(r.Context(), w, s.config.Explain) != nil {
		panic(http.ErrAbortHandler) // so that half an archive does not pass for a whole one
	}
	return nil
}
