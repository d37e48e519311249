package ui

import (
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/url"
	"runtime/debug"
	"strconv"
)

// A refusal is a fault in a request, or in the server, and not in the user's files.
type refusal struct {
	status int
	reason string
}

func refuse(status int, format string, args ...any) error {
	return refusal{status, fmt.Sprintf(format, args...)}
}

func (r refusal) Error() string { return r.reason }

// A handler returns an error only before it has begun its reply.
type handler func(w http.ResponseWriter, r *http.Request) error

// recovering turns a panic in do into an error. Left to net/http it would drop
// the connection, which looks to the page like a server that has ended.
func recovering(do func() error) (err error) {
	defer func() {
		switch fault := recover(); fault {
		case nil:
		case http.ErrAbortHandler:
			panic(fault)
		default:
			log.Printf("otcolor: internal error: %v\n%s", fault, debug.Stack())
			err = refuse(http.StatusInternalServerError, "internal error in otcolor: %v; please report it, with the details from the terminal", fault)
		}
	}()
	return do()
}

// problemType marks a reply that holds only a message for the user.
const problemType = "application/problem+json"

// handle replies to an error with the command's message. A file that cannot be
// read or graded is an answer to a sound request, so it has status 200, and the
// browser does not log it as a fault of the page.
func (s *Server) handle(h handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		err := recovering(func() error { return h(w, r) })
		if err == nil {
			return
		}
		w.Header().Set("Content-Type", problemType)
		if refused, ok := errors.AsType[refusal](err); ok {
			w.WriteHeader(refused.status)
		}
		_ = json.NewEncoder(w).Encode(map[string]string{"detail": s.config.Explain(err)})
	}
}

func replyJSON(w http.ResponseWriter, v any) error {
	data, err := json.Marshal(v)
	if err != nil {
		return err
	}
	return reply(w, "application/json", data, notes{})
}

// notes travel in a header, beside the picture or file that they are about.
type notes struct {
	Name     string   `json:"name,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Width, Height and Space are those of the picture at full size.
	Width    int    `json:"width,omitempty"`
	Height   int    `json:"height,omitempty"`
	Space    string `json:"space,omitempty"`
	Findings string `json:"findings,omitempty"`
	// Repaint is as it was given or chosen, if a look was made.
	Repaint *float64 `json:"repaint,omitempty"`
	// Idle are the flags that have no effect on this pair.
	Idle []string `json:"idle,omitempty"`
}

func reply(w http.ResponseWriter, mediaType string, data []byte, n notes) error {
	text, err := json.Marshal(n)
	if err != nil {
		return err
	}
	w.Header().Set("Otcolor-Notes", url.PathEscape(string(text)))
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Content-Length", strconv.Itoa(len(data)))
	_, _ = w.Write(data) // if this fails, no one is left to tell
	return nil
}

// readJSON decodes a request's body into v.
func readJSON(w http.ResponseWriter, r *http.Request, v any) error {
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxJSONBytes)).Decode(v); err != nil {
		return refuse(http.StatusBadRequest, "%v", err)
	}
	return nil
}

// number reads a whole number from the query.
func number(r *http.Request, name string, lo, hi int) (int, error) {
	n, err := strconv.Atoi(r.URL.Query().Get(name))
	if err != nil || n < lo || n > hi {
		return 0, refuse(http.StatusBadRequest, "%s must be a whole number from %d to %d", name, lo, hi)
	}
	return n, nil
}
