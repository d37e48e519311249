package ui

import (
	"archive/zip"
	"cmp"
	"context"
	"io"
	"strings"
	"sync"
	"time"
)

// An archive is an order for a ZIP file of many results. The browser takes the
// file straight to disk, as it may be larger than memory, so the page learns
// how that is going by asking for the progress.
type archive struct {
	recipes  []recipe
	mu       sync.Mutex
	progress progress
}

type progress struct {
	Started  bool     `json:"started"`
	Done     int      `json:"done"`
	Ended    bool     `json:"ended"`
	Failures []remark `json:"failures,omitempty"`
	Warnings []remark `json:"warnings,omitempty"`
}

// A remark is a message about one photo.
type remark struct {
	Photo int    `json:"photo"`
	Text  string `json:"text"`
}

// update changes the progress, and returns it.
func (a *archive) update(change func(*progress)) progress {
	a.mu.Lock()
	defer a.mu.Unlock()
	change(&a.progress)
	return a.progress
}

// writeArchive writes each result as it is made. As in a batch, one that fails
// does not stop the rest; a text file says why it is absent.
func (s *Server) writeArchive(ctx context.Context, w io.Writer, a *archive) error {
	a.update(func(p *progress) { *p = progress{Started: true} })
	defer a.update(func(p *progress) { p.Ended = true })
	zipped := zip.NewWriter(w)
	add := func(name string, data []byte) error {
		file, err := zipped.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store, Modified: time.Now()})
		if err == nil {
			_, err = file.Write(data)
		}
		return err
	}
	var messages strings.Builder
	for i, name := range outputNames(a.recipes) {
		source := a.recipes[i].source
		file := s.studio.resultFile
		if a.recipes[i].lookType != "" {
			file = s.studio.lookFile
		}
		var d *download
		failure := recovering(func() (err error) {
			d, err = file(ctx, a.recipes[i], name)
			return err
		})
		d = cmp.Or(d, &download{})
		err := ctx.Err()
		if err == nil && failure == nil {
			err = add(folder+name, d.data.Bytes())
		}
		if err != nil {
			return err
		}
		a.update(func(p *progress) {
			p.Done++
			for _, warning := range d.warnings {
				p.Warnings = append(p.Warnings, remark{source.ID, warning})
				messages.WriteString("warning: " + warning + "\n")
			}
			if failure != nil {
				text := s.config.Explain(failure)
				if !strings.Contains(text, source.Base()) {
					text = s.config.Explain(source.Blame(failure))
				}
				p.Failures = append(p.Failures, remark{source.ID, text})
				messages.WriteString("failed: " + text + "\n")
			}
		})
	}
	if messages.Len() > 0 {
		if err := add("messages.txt", []byte(messages.String())); err != nil {
			return err
		}
	}
	return zipped.Close()
}
