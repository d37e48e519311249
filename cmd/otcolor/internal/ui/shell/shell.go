// Package shell quotes a command line so that it can be shown, copied and pasted.
package shell

import (
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Line returns the line that gives a program these arguments in the
// shell that is usual on this system.
func Line(args []string) string {
	quote := quotePOSIX
	if runtime.GOOS == "windows" {
		quote = quotePowerShell
	}
	words := make([]string, len(args))
	for i, arg := range args {
		words[i] = quote(arg)
	}
	return strings.Join(words, " ")
}

// IsHidden reports whether r would not survive being shown, copied and pasted.
func IsHidden(r rune) bool {
	return r == utf8.RuneError || unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

var plainWord = regexp.MustCompile(`^[A-Za-z0-9_./-]+$`)

// quotePOSIX makes one word of arg for sh, bash and zsh. Backslashes go outside
// the quotes, where fish too reads them so.
func quotePOSIX(arg string) string {
	if plainWord.MatchString(arg) {
		return arg
	}
	var word strings.Builder
	for {
		end := strings.IndexFunc(arg, func(r rune) bool { return r == '\'' || r == '\\' || IsHidden(r) })
		if end < 0 {
			if arg != "" || word.Len() == 0 {
				word.WriteString("'" + arg + "'")
			}
			return word.String()
		}
		if end > 0 {
			word.WriteString("'" + arg[:end] + "'")
		}
		r, size := utf8.DecodeRuneInString(arg[end:])
		if IsHidden(r) {
			word.WriteString("$'")
			for _, b := range []byte(arg[end : end+size]) {
				fmt.Fprintf(&word, `\%03o`, b)
			}
			word.WriteString("'")
		} else {
			word.WriteString(`\` + string(r))
		}
		arg = arg[end+size:]
	}
}

// PowerShell ends a string at a curly quotation mark too.
var powerShellQuotes = regexp.MustCompile("['‘’‚‛]")

// PowerShell rewrites bare words that look like numbers, such as 1e3 or 1kb.
var plainPowerShellWord = regexp.MustCompile(`^((--?)?[A-Za-z_][A-Za-z0-9_./\\-]*|(0|[1-9][0-9]*)(\.[0-9]+)?)$`)

func quotePowerShell(arg string) string {
	if plainPowerShellWord.MatchString(arg) {
		return arg
	}
	return "'" + powerShellQuotes.ReplaceAllString(arg, "$0$0") + "'"
}
