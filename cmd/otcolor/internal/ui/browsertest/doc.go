// Package browsertest uses the page of "otcolor ui" in real Chromium, as a
// person would. It is a module of its own so that otcolor does not depend on
// chromedp. It builds the command, unless $OTCOLOR names one.
package browsertest
