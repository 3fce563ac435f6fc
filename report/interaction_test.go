package report

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"qreplay/internal/text"
)

// tab drives a page with real pointer events.
type tab struct {
	t   *testing.T
	ctx context.Context
	// retry, if set, is done again while want waits.
	retry func()
}

// want waits until the value of a JavaScript expression, as text, is the one given.
func (b tab) want(expression, want string) {
	b.t.Helper()
	var got string
	var err error
	for range 500 {
		if got, err = chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")")); err == nil && got == want {
			return
		}
		if b.retry != nil {
			b.retry()
		}
		time.Sleep(20 * time.Millisecond)
	}
	b.t.Fatalf("%s\nis %q, want %q (%v)", expression[max(0, len(expression)-200):], got, want, err)
}

// pointAt moves the pointer to the middle of an element, or to the start of an SVG path.
func (b tab) pointAt(element string) (x, y float64) {
	b.t.Helper()
	place, err := chromedp.Run(b.ctx, chromedp.Evaluate[[2]float64](`(e => {
		e.scrollIntoView({block: "center"});
		const box = e.getBoundingClientRect();
		if (!e.getPointAtLength) return [box.x + box.width / 2, box.y + box.height / 2];
		const start = e.getPointAtLength(0).matrixTransform(e.getScreenCTM());
		return [start.x + 1, start.y + 1];
	})(`+element+`)`))
	if err != nil {
		b.t.Fatalf("%s: %v", element, err)
	}
	b.mouse("mouseMoved", place[0], place[1])
	return place[0], place[1]
}

// hovering keeps the pointer on an element, since the scrolling that brought it into view hides the tip.
func (b tab) hovering(element string) tab {
	b.retry = func() { b.pointAt(element) }
	return b
}

func (b tab) click(element string) {
	b.t.Helper()
	x, y := b.pointAt(element)
	b.mouse("mousePressed", x, y)
	b.mouse("mouseReleased", x, y)
}

func (b tab) mouse(kind input.DispatchMouseEventType, x, y float64) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, chromedp.MouseEvent(kind, x, y, chromedp.ButtonLeft, chromedp.ClickCount(1))); err != nil {
		b.t.Fatal(err)
	}
}

// the is JavaScript for the first element that matches a selector and holds the given text.
func the(selector, holding string) string {
	return fmt.Sprintf(`[...document.querySelectorAll(%q)].find(e => e.textContent.includes(%q))`, selector, holding)
}

const noOverflow = `[document.documentElement, ...document.querySelectorAll("dialog[open]")].every(e => e.scrollWidth <= e.clientWidth)`

func testInteractions(t *testing.T, browser context.Context) {
	wantQuiet(t, browser, written(t, sweepSummary(1)), useSweep)
	wantQuiet(t, browser, written(t, gridSummary(30, 10)), useMap)
	chip := written(t, chipSummary())
	wantQuiet(t, browser, chip, useChip)
	hostileSweep, _ := hostileSummaries()
	wantQuiet(t, browser, written(t, hostileSweep), useHostileNames)
	wantWholeWithoutScriptsAndInPrint(tab{t: t, ctx: browser}, chip)
}

func useSweep(b tab) {
	figure := the("figure", "Separation along the sweep")
	firstDot := figure + `.querySelector("[data-series] path:last-child")`
	b.hovering(firstDot).want(the(".tip", "")+".innerText", "Separation\namplitude (mV): 10\nSeparation (σ): 0.4 (0.3 to 0.5)\nClick to open")

	b.click(figure + `.querySelector("button")`)
	b.want(the("dialog[open] h4", "")+".firstChild.data", "Separation along the sweep")
	b.want(noOverflow, "true")
	b.click(firstDot)
	b.want(the(".record[open] h3", "")+".textContent", "Point 0: amplitude = 10 mV")
	b.click(the(".record button", "Next"))
	b.want(the(".record dl div", "Separation")+".textContent", "Separation0.80 σ (0.70–0.90)")
	b.want(`document.querySelectorAll(".record figure > svg").length`, "1")
	b.want(noOverflow, "true")
	b.click(the(".record button", "Close"))
	b.click(the(".enlarged button", "Close"))
	b.want(figure+`.parentElement.className`, "grid")

	leakage := the("figure", "Leakage along the sweep")
	shown := `[...` + leakage + `.querySelectorAll("[data-series]")].map(s => s.getBoundingClientRect().width > 0)`
	b.click(leakage + `.querySelector('[data-key="1"] text')`)
	b.want(shown, "true,false,true")
	b.click(leakage + `.querySelector('[data-key="1"] text')`)
	b.want(shown, "true,true,true")

	// F is 41.6% at point 0, 50% at point 1 and 90% at point 11. As text, 100 mV would come before 20 mV.
	firstPoints := `[...` + the("table", "amplitude") + `.tBodies[0].rows].slice(0, 2).map(r => r.cells[0].textContent)`
	b.click(the("th button", "F, two states"))
	b.want(firstPoints, "0,1")
	b.click(the("th button", "F, two states"))
	b.want(firstPoints+"[0]", "11")
	b.click(the("td button", "14"))
	b.want(the(".record[open] dl div", "leakage")+".textContent", "leakageSome shots fit no state.")
	b.click(the(".record button", "Close"))
	b.click(the("th button", "amplitude"))
	b.want(firstPoints, "0,1")
}

func useMap(b tab) {
	darkest := the("figure", "Separation along the sweep") + `.querySelector("[data-series] path")`
	b.click(darkest)
	b.want(the(".record[open] h3", "")+".textContent", "Point 0: amplitude = 250 mV, frequency = 7 GHz")
	b.click(the(".record button", "Close"))
	b.want(`(menu => { menu.value = 299; menu.onchange(); return menu.length })(document.querySelector("select"))`, "301")
	b.want(the(".record[open] dd", "few shots")+".textContent", "Point 299 has few shots.")
}

func useChip(b tab) {
	const opened = `[...document.querySelectorAll("details[open] h2")].map(h => h.textContent)`
	b.want(`[...document.querySelectorAll(".tiles .bad, .tiles .doubt")].map(a => a.textContent)`, "85.00% q3 decay,0.00% q8 no contrast,96.50% q15 leakage")
	b.want(opened, "")
	b.click(the(".tiles a", "q15"))
	b.want(opened, "Qubit q15")
	b.want(`Math.abs(document.querySelector("details[open]").getBoundingClientRect().top) < 2`, "true")
	b.click(the("figure", "of each qubit") + `.querySelector("[data-series] path:last-child")`)
	b.want(opened, "Qubit q0,Qubit q15")
}

func useHostileNames(b tab) {
	name := text.Terminal(hostile)
	dot := the("figure", "Separation along the sweep") + `.querySelector("[data-series] path:last-child")`
	b.hovering(dot).want(the(".tip", "")+`.children[1].textContent.includes("<script>alert(1)</script><img src=x>")`, "true")
	b.click(dot)
	b.want(the(".record[open] dl", "")+".lastChild.textContent", strings.Repeat(name, 2))
	b.want(`document.querySelectorAll("script, img").length`, "1")
	b.want(noOverflow, "true")
}

func wantWholeWithoutScriptsAndInPrint(b tab, dir string) {
	const visibleClouds = `[...document.querySelectorAll('svg[aria-label^="Shots in"]')].filter(s => s.checkVisibility()).length`
	check := func(err error) {
		if err != nil {
			b.t.Fatal(err)
		}
	}
	_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
	check(err)
	check(chromedp.Do(b.ctx, chromedp.Navigate("file://"+filepath.Join(dir, "report.html"))))
	b.want(`document.querySelectorAll("button, .live").length`, "0")
	b.click(the("summary", "q20"))
	b.want(visibleClouds, "1")
	_, err = chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"})
	check(err)
	b.want(visibleClouds, "21")
}
