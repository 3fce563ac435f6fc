package slurm

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Options are the user's options for sbatch. Those that describe the array alone are taken out of the rest.
type Options struct {
	Passed   []string // to both jobs
	Tasks    int      // from --array; 0 if not given
	Throttle int      // the most tasks that run at once; 0 for no limit
	CPUs     int      // from --cpus-per-task; 0 if not given
}

// option is one of sbatch's. sbatch also takes a long name cut short, down to the shortest that is unambiguous.
type option struct {
	name, shortest, letter string
}

var (
	arrayOption    = option{"--array", "--ar", "-a"}
	cpusOption     = option{"--cpus-per-task", "--cpus-per-t", "-c"}
	quietOption    = option{"--quiet", "--qu", "-Q"}
	waitOption     = option{"--wait", "--wait", "-W"}
	testOnlyOption = option{"--test-only", "--te", ""}
	wrapOption     = option{"--wrap", "--wr", ""}
)

// match reports whether a word is this option, and gives the value that is attached to it.
func (o option) match(word string) (value string, matches bool) {
	if name, value, _ := strings.Cut(word, "="); strings.HasPrefix(name, o.shortest) && strings.HasPrefix(o.name, name) {
		return value, true
	}
	value, matches = strings.CutPrefix(word, o.letter)
	return strings.TrimSpace(value), matches && o.letter != ""
}

func (o option) is(word string) bool {
	_, matches := o.match(word)
	return matches
}

// ParseOptions sorts the user's words. It refuses an option with which the two jobs could not work.
func ParseOptions(words []string) (o Options, err error) {
	for len(words) > 0 && err == nil {
		word := words[0]
		words = words[1:]
		valueOf := func(wanted option) string {
			value, _ := wanted.match(word)
			if value == "" && len(words) > 0 {
				value = words[0]
				words = words[1:]
			}
			return value
		}
		switch {
		case arrayOption.is(word):
			o.Tasks, o.Throttle, err = parseArray(valueOf(arrayOption))
		case cpusOption.is(word):
			if o.CPUs, err = strconv.Atoi(valueOf(cpusOption)); err != nil || o.CPUs < 1 {
				err = fmt.Errorf("%s needs a number of cores", word)
			}
		case quietOption.is(word):
			// It would hide the array's number, which the merge needs. The user never sees sbatch's output anyway.
		case waitOption.is(word):
			err = fmt.Errorf("%s would hold back the merge: use submit's own --wait", word)
		case testOnlyOption.is(word):
			err = fmt.Errorf("%s queues nothing: use submit's own --dry-run", word)
		case wrapOption.is(word):
			err = fmt.Errorf("%s would replace the jobs' scripts: edit those that --dry-run prints", word)
		default:
			o.Passed = append(o.Passed, word)
		}
	}
	return o, err
}

var arrayPattern = regexp.MustCompile(`^(?:1-([1-9]\d{0,8}))?(?:%([1-9]\d{0,8}))?$`)

// parseArray reads 1-N, 1-N%M or %M. Shards count from 1, and each needs its task.
func parseArray(value string) (tasks, throttle int, err error) {
	parts := arrayPattern.FindStringSubmatch(value)
	if parts == nil || value == "" {
		return 0, 0, fmt.Errorf("the array %q does not give each shard a task: write 1-N for N shards, and add %%M to run M at a time", value)
	}
	tasks, _ = strconv.Atoi(parts[1]) // A part that is absent gives 0.
	throttle, _ = strconv.Atoi(parts[2])
	return tasks, throttle, nil
}
