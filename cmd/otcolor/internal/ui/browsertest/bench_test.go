package browsertest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// BenchmarkSlider moves the sliders over the picture that $OTCOLOR_BIG names,
// and times each change until the frame that shows it has been drawn. The peer
// is what the page replaces: a run of the command. With -benchtime 500x it also
// shows whether memory is flat, by the server's resident size and the page's
// heap in the last fifth of the changes against the second.
func BenchmarkSlider(b *testing.B) {
	big := os.Getenv("OTCOLOR_BIG")
	if !filepath.IsAbs(big) {
		b.Skip("needs the absolute path of a large photo in $OTCOLOR_BIG")
	}
	v := newVisit(b).open(big, "coffee.png")
	v.do(chromedp.EmulateViewport(1920, 1080))
	var waits, resident, heap []float64
	for i := 0; b.Loop(); i++ {
		waits = append(waits, eval[float64](v, `new Promise((resolve) => {
			const slider = document.forms.settings[%s], start = performance.now();
			new MutationObserver((_, observer) => {
				observer.disconnect();
				requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
			}).observe(document.getElementById("after"), {childList: true});
			slider.value = %s;
			slider.dispatchEvent(new Event("input"));
		})`, []string{"strength", "luminance", "chroma", "skin"}[i%4], float64(99-i/4%80)/100))
		resident = append(resident, residentMB(v))
		heap = append(heap, eval[float64](v, `performance.memory.usedJSHeapSize`))
	}
	var runs []float64
	for range 5 {
		start := time.Now()
		v.runShownCommand()
		runs = append(runs, float64(time.Since(start).Milliseconds()))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(waits), "median-ms")
	b.ReportMetric(median(waits)/median(runs), "×command")
	b.ReportMetric(slices.Max(resident), "peak-MB")
	if fifth := len(waits) / 5; fifth > 0 {
		b.ReportMetric(median(resident[4*fifth:])/median(resident[fifth:2*fifth]), "server-growth")
		b.ReportMetric(median(heap[4*fifth:])/median(heap[fifth:2*fifth]), "page-growth")
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func residentMB(v *visit) (mb float64) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", v.server.Process.Pid))
	v.check(err)
	_, line, _ := strings.Cut(string(status), "VmRSS:")
	_, err = fmt.Sscan(line, &mb)
	v.check(err)
	return mb / 1024
}
