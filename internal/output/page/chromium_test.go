//go:build heavy

package page_test

import (
	"context"
	"flag"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/reliad/reliad/internal/testkit/lab"
)

var screenshots = flag.String("screenshots", "", "save what Chromium shows in this `folder`")

// A tab is a page open in a Chromium of its own.
type tab struct {
	t   *testing.T
	ctx context.Context

	mu      sync.Mutex
	console []string
}

func open(t *testing.T, url string) *tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(lab.Need(t, "chromium")), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true), chromedp.Flag("hide-scrollbars", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	b, messages := &tab{t: t, ctx: ctx}, chromedp.Console(ctx)
	var reading sync.WaitGroup
	reading.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			b.mu.Lock()
			b.console = append(b.console, message.Text)
			b.mu.Unlock()
		}
	})
	t.Cleanup(func() { closeTab(); stop(); reading.Wait() })
	b.do(chromedp.EmulateViewport(1280, 760), chromedp.Navigate(url))
	b.await(`document.querySelector(".map .site")`)
	return b
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	check(b.t, chromedp.Do(b.ctx, steps...))
}

func eval[T any](b *tab, expression string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression))
	check(b.t, err)
	return value
}

func (b *tab) await(condition string) {
	b.t.Helper()
	lab.Eventually(b.t, condition, func() bool { return eval[bool](b, "!!("+condition+")") })
}

// click presses the mouse on the middle of the element that an expression gives.
func (b *tab) click(element string) {
	b.t.Helper()
	at := eval[[2]float64](b, `{ const e = `+element+`; e.scrollIntoView({block: "nearest"}); const r = e.getBoundingClientRect(); [r.x + r.width/2, r.y + r.height/2] }`)
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

func (b *tab) scheme(name string) {
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: name}},
	})
	check(b.t, err)
}

func (b *tab) vision(kind emulation.SetEmulatedVisionDeficiencyType) {
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedVisionDeficiency, emulation.SetEmulatedVisionDeficiencyParams{Type: kind})
	check(b.t, err)
}

// inspect checks what must hold of any screen, and saves it if that was asked for.
func (b *tab) inspect(name string) {
	b.t.Helper()
	image, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	check(b.t, err)
	if *screenshots != "" {
		check(b.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), image, 0o644))
	}
	faults := eval[[]string](b, `{
		const faults = [], root = document.documentElement;
		if (root.scrollWidth > root.clientWidth) faults.push("the page scrolls sideways");
		for (const { name } of performance.getEntriesByType("resource")) {
			if (new URL(name).origin !== location.origin) faults.push("it loaded " + name);
		}
		const map = document.getElementById("map"), frame = map.getBoundingClientRect();
		const names = [...document.querySelectorAll(".name.fits")].map((name) => [name.textContent, name.getBoundingClientRect()]);
		names.forEach(([name, a], i) => {
			if (map.classList.contains("whole") && frame.width > 500 && (a.left < frame.left || a.right > frame.right)) faults.push(name + " runs off the map");
			if (a.height < 12) faults.push(name + " is too small to read");
			for (const [other, b] of names.slice(0, i)) {
				const across = Math.min(a.right, b.right) - Math.max(a.left, b.left), down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
				if (across > 8 && down > 8) faults.push(name + " covers " + other);
			}
		});
		faults
	}`)
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, fault := range append(faults, b.console...) {
		b.t.Errorf("%s: %s", name, fault)
	}
}
