package main

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/urfave/cli/v2"
	"golang.org/x/term"
)

// progressBar shows the share done, the rate and the time left, on a terminal only.
type progressBar struct {
	terminal io.Writer // nil where nothing is shown
	bar      *progressbar.ProgressBar
	lines    progressLines
}

func newProgressBar(c *cli.Context) *progressBar {
	file, isFile := c.App.ErrWriter.(*os.File)
	if c.Bool("quiet") || !isFile || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return &progressBar{lines: newProgressLines(c.App.ErrWriter)}
	}
	return &progressBar{terminal: file}
}

func (p *progressBar) show(done, total int64) {
	p.lines.show(done, total)
	if p.terminal == nil || total <= 0 {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(p.terminal), progressbar.OptionSetWidth(24),
			progressbar.OptionShowBytes(true), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set64(min(done, total-1)) // The bar stays until clear. A terminal that has gone must not end the run.
}

// clear takes the bar off the screen.
func (p *progressBar) clear() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
	p.terminal, p.bar = nil, nil
}
