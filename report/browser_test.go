package report

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
)

func startBrowser(t *testing.T) context.Context {
	names := []string{"chromium", "chromium-browser", "google-chrome"}
	found := slices.IndexFunc(names, func(name string) bool { _, err := exec.LookPath(name); return err == nil })
	if found < 0 {
		if os.Getenv("CI") != "" {
			t.Fatalf("none of %v is on PATH", names)
		}
		t.Skipf("none of %v is on PATH", names)
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(names[found]), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0)) // Chromium has no sandbox for root
	ctx, stop := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(390, 844)); err != nil {
		t.Fatal(err)
	}
	return ctx
}

// layoutFaults lists what sticks out of the screen or of a figure, and what no report should hold.
const layoutFaults = `(() => {
	const faults = [];
	const page = document.documentElement;
	for (const section of document.querySelectorAll("details")) section.open = true;
	for (const link of document.querySelectorAll('a[href^="#"]'))
		if (!document.getElementById(link.hash.slice(1))) faults.push("a link leads nowhere: " + link.hash);
	if (page.scrollWidth > page.clientWidth) faults.push("the page is " + page.scrollWidth + " px wide");
	for (const box of document.querySelectorAll(".scroll"))
		if (box.scrollWidth > box.clientWidth) faults.push("a table is too wide: " + box.textContent.slice(0, 60));
	for (const figure of document.querySelectorAll("figure > svg")) {
		const frame = figure.getBoundingClientRect();
		for (const text of figure.querySelectorAll("text")) {
			const box = text.getBoundingClientRect();
			if (box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 1 || box.bottom > frame.bottom + 1)
				faults.push("cut off: " + text.textContent);
		}
		if (frame.width < 340) faults.push("a figure is too small to read");
	}
	if (!document.querySelector("figure > svg")) faults.push("no figure");
	if (document.scripts.length != 1 || document.querySelector("img")) faults.push("a name became an element");
	if ([...document.links].some(a => a.protocol != "file:" || a.host)) faults.push("a link leaves the folder");
	return faults;
})()`

func TestPagesInABrowser(t *testing.T) {
	browser := startBrowser(t)
	long := summaryOf(tracedResult())
	long.Results[0].File, long.Command[2] = strings.Repeat("long", 60), strings.Repeat("long", 60)
	analysed, err := Read("testdata/format1/heralded")
	if err != nil {
		t.Fatal(err)
	}
	dirs := append(hostileReports(t), written(t, analysed), written(t, long), written(t, sweepSummary(2)), written(t, nightSummary(100)),
		written(t, chipSummary()), written(t, gridSummary(30, 10)), written(t, summaryOf(faultyResult())))
	for _, dir := range dirs {
		wantQuiet(t, browser, dir, func(tab tab) { tab.want(layoutFaults+`.join("; ")`, "") })
	}
	t.Run("interactions", func(t *testing.T) { testInteractions(t, browser) })
}

// wantQuiet opens a report and uses it, and checks that it logs nothing and requests nothing.
func wantQuiet(t *testing.T, browser context.Context, dir string, use func(tab)) {
	page := "file://" + filepath.Join(dir, "report.html")
	ctx, stop := context.WithCancel(browser)
	defer stop()
	messages, requests := chromedp.Console(ctx), chromedp.Events(ctx, network.RequestWillBeSent)
	if err := chromedp.Do(ctx, chromedp.Navigate(page)); err != nil {
		t.Fatal(err)
	}
	opened := tab{t: t, ctx: ctx}
	opened.want(`document.documentElement.className`, "live")
	use(opened)
	// A message and a request of our own mark the end of the page's, and prove that we were listening.
	const end = "end"
	last := page + "?end"
	if err := chromedp.Do(ctx, chromedp.Evaluate[chromedp.Void](`console.log("`+end+`")`), chromedp.Navigate(last)); err != nil {
		t.Fatal(err)
	}
	for message, err := range messages {
		if err != nil || message.Text != end {
			t.Errorf("%s wrote to the console: %v %v", page, message, err)
		}
		break
	}
	for event, err := range requests {
		if err != nil {
			t.Fatal(err)
		}
		if url := event.Request.URL; url == last {
			break
		} else if !strings.HasPrefix(url, page) && !strings.HasPrefix(url, "blob:") && !strings.HasPrefix(url, "data:") {
			t.Errorf("%s requested %s", page, url)
		}
	}
}
