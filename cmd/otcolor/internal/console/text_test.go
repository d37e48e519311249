package console

import "testing"

func TestPrintable(t *testing.T) {
	for in, want := range map[string]string{
		`été 写真 C:\a "b".jpg`: `été 写真 C:\a "b".jpg`,
		"a\x1b]0;x\a\r\n":     `a\x1b]0;x\a\r\n`,
		"\u009b\u202egpj.exe": `\u009b\u202egpj.exe`,
		"caf\xe9\x7f":         `caf\xe9\x7f`,
	} {
		if got := Printable(in); got != want {
			t.Errorf("Printable(%q) = %s, want %s", in, got, want)
		}
	}
}
