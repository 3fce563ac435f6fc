package slurm

import (
	"reflect"
	"strings"
	"testing"
)

func TestOptionsOfTheArrayAreTakenOut(t *testing.T) {
	for words, want := range map[string]Options{
		"--array=1-4%2 --time=5":          {Passed: []string{"--time=5"}, Tasks: 4, Throttle: 2},
		"-a %3 -c8":                       {Throttle: 3, CPUs: 8},
		"--arr 1-12 --cpus-per-task=3":    {Tasks: 12, CPUs: 3},
		"--quiet -Q --qui":                {},
		"--qos=a --wait-all-nodes=1 -A b": {Passed: []string{"--qos=a", "--wait-all-nodes=1", "-A", "b"}},
		"--account=a --cpus-per-gpu=2":    {Passed: []string{"--account=a", "--cpus-per-gpu=2"}},
	} {
		if got, err := ParseOptions(strings.Fields(words)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v; want %+v", words, got, err, want)
		}
	}
}

func TestOptionsThatCannotWorkAreRefused(t *testing.T) {
	for word, want := range map[string]string{
		"--array=0-3": "write 1-N", "--array=1,3": "write 1-N", "-a": "write 1-N", "-cmany": "number of cores",
		"--wait": "submit's own --wait", "--test-only": "--dry-run", "--wrap=true": "--dry-run",
	} {
		if _, err := ParseOptions([]string{word}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", word, err, want)
		}
	}
}
