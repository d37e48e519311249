package ui

import (
	"crypto/subtle"
	"net/http"
	"strconv"
	"strings"
)

// contentPolicy lets the page load its own files and nothing else, and lets no
// text become markup.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// guard passes on, without the token, only requests from the user's own page.
// The token keeps out the machine's other users. The Host check keeps out a
// site that points its name at this address, and the Origin check any other.
func guard(token string, port int, next http.Handler) http.Handler {
	next = http.StripPrefix("/"+token, next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("Cross-Origin-Opener-Policy", "same-origin")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cache-Control", "no-store")

		given, _, hasSlash := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
		origin := r.Header.Get("Origin")
		switch {
		case !isLocal(r.Host, port):
			http.Error(w, "otcolor answers only at 127.0.0.1:"+strconv.Itoa(port), http.StatusForbidden)
		case origin != "" && origin != "http://"+r.Host:
			http.Error(w, "otcolor answers only its own page", http.StatusForbidden)
		case subtle.ConstantTimeCompare([]byte(given), []byte(token)) != 1:
			http.Error(w, "open the whole address that 'otcolor ui' printed; it changes with each run", http.StatusForbidden)
		case !hasSlash:
			http.Redirect(w, r, "/"+token+"/", http.StatusFound)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func isLocal(host string, port int) bool {
	name, hasPort := strings.CutSuffix(host, ":"+strconv.Itoa(port))
	return (hasPort || port == 80) && (name == "127.0.0.1" || name == "localhost")
}
