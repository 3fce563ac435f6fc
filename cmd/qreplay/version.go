package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"qreplay/internal/summary"
)

// release is the number of this release.
const release = summary.Release

// version is the release and, where the build knows it, the commit.
func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return release
	}
	var build []string
	for _, setting := range info.Settings {
		switch {
		case setting.Key == "vcs.revision":
			build = append(build, setting.Value[:min(7, len(setting.Value))])
		case setting.Key == "vcs.modified" && setting.Value == "true":
			build = append(build, "modified")
		}
	}
	if len(build) == 0 {
		return release
	}
	return release + "+" + strings.Join(build, ".")
}

// buildIdentity changes whenever the program does. Unless the version names a whole commit, the executable's size
// and time tell builds apart.
func buildIdentity() string {
	identity := version()
	if identity != release && !strings.HasSuffix(identity, "modified") {
		return identity
	}
	program, _ := os.Executable()
	if info, err := os.Stat(program); err == nil {
		identity += fmt.Sprint(" ", info.Size(), info.ModTime().UnixNano())
	}
	return identity
}
