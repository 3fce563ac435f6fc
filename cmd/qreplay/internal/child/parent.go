package child

import (
	"encoding/json"
	"os"
	"os/signal"
	"strconv"
	"sync"
	"syscall"
	"time"

	"qreplay/internal/system"
)

// Parent is a child's connection to the process that started it. It is safe for concurrent use.
type Parent struct {
	mu       sync.Mutex
	messages *json.Encoder
	reported time.Time
	calls    chan []string
}

// Attach returns nil unless Call.Run started this process. From then on the process ends when its parent does.
func Attach() *Parent {
	descriptor, err := strconv.Atoi(os.Getenv(childVariable))
	if err != nil {
		return nil
	}
	// Ctrl-C reaches the whole process group. The parent ends its children and clears up after them.
	// The signals are caught and dropped, because on Windows an ignored Ctrl-C still ends the process.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGTERM)
	preferToBeKilled()
	p := &Parent{messages: json.NewEncoder(os.NewFile(uintptr(descriptor), "messages")), calls: make(chan []string, 1)}
	p.calls <- os.Args
	go p.listen()
	return p
}

// listen passes on the parent's further calls, and ends the process once there can be no more.
func (p *Parent) listen() {
	requests := json.NewDecoder(os.Stdin)
	for {
		var raw [][]byte
		if requests.Decode(&raw) != nil {
			os.Exit(1)
		}
		args := make([]string, len(raw))
		for i, arg := range raw {
			args[i] = string(arg)
		}
		p.calls <- args
	}
}

// Serve runs each of the parent's calls, with its arguments after the program's name. It never returns.
func (p *Parent) Serve(run func(args []string) (status int, err error)) {
	for args := range p.calls {
		p.Finish(run(args[1:]))
	}
}

// Progress reports how far the work is, at most ten times a second: waking the parent takes a core from the work.
func (p *Parent) Progress(done, total int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if time.Since(p.reported) >= time.Second/10 {
		p.reported = time.Now()
		_ = p.messages.Encode(message{Progress: min(float64(done)/float64(max(total, 1)), 1)})
	}
}

// Read reports files that the result depends on.
func (p *Parent) Read(files []string) { p.send(message{Read: files}) }

// Finish reports the exit status and, unless that is 0, the error behind it.
func (p *Parent) Finish(status int, err error) {
	exit := Exit{Status: status}
	if err != nil {
		exit.Message = err.Error()
		exit.DiskFull = system.IsDiskFull(err)
	}
	p.send(message{Exit: &exit})
}

func (p *Parent) send(m message) {
	p.mu.Lock()
	defer p.mu.Unlock()
	_ = p.messages.Encode(m) // It fails only when the parent is gone.
}
