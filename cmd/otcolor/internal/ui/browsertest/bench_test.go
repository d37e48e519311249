package browsertest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/heapprofiler"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// BenchmarkSlider moves the sliders over the picture that $OTCOLOR_BIG names, alone
// and among 200, and times each change until the frame that shows it has been drawn. The peer
// is what the page replaces: a run of the command. With -benchtime 500x it also
// shows whether memory is flat, by the server's resident size and the page's
// heap in the last fifth of the changes against the second.
func BenchmarkSlider(b *testing.B) {
	big := os.Getenv("OTCOLOR_BIG")
	if !filepath.IsAbs(big) {
		b.Skip("needs the absolute path of a large photo in $OTCOLOR_BIG")
	}
	for _, photos := range []int{1, 200} {
		b.Run(fmt.Sprint("photos=", photos), func(b *testing.B) { benchmarkSlider(b, big, photos) })
	}
}

func benchmarkSlider(b *testing.B, big string, photos int) {
	v := newVisit(b)
	v.check(os.Mkdir(v.path("shoot"), 0o777))
	for i := range photos {
		v.check(os.Symlink(big, v.path(fmt.Sprintf("shoot/%03d%s", i, filepath.Ext(big)))))
	}
	v.open("shoot", "coffee.png")
	v.do(chromedp.EmulateViewport(1920, 1080))
	_, err := chromedp.Call(v.ctx, network.Disable, cdp.Empty{}) // or the page keeps a record of each request
	v.check(err)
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
		if i%20 == 0 {
			heap = append(heap, liveHeap(v))
		}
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
	if len(heap) >= 5 {
		b.ReportMetric(growth(resident), "server-growth")
		b.ReportMetric(growth(heap), "page-growth")
	}
}

func growth(sizes []float64) float64 {
	fifth := len(sizes) / 5
	return median(sizes[4*fifth:]) / median(sizes[fifth:2*fifth])
}

// liveHeap returns the bytes of the page's objects, elements and buffers.
func liveHeap(v *visit) float64 {
	_, err := chromedp.Call(v.ctx, heapprofiler.CollectGarbage, cdp.Empty{})
	v.check(err)
	usage, err := chromedp.Call(v.ctx, runtime.GetHeapUsage, cdp.Empty{})
	v.check(err)
	return usage.UsedSize + usage.EmbedderHeapUsedSize + usage.BackingStorageSize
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
