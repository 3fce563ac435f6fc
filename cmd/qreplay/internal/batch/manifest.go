package batch

import (
	"encoding/json"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
)

const (
	manifestName   = ".qreplay.json"
	manifestFormat = 1
	figureFolder   = "figures"
)

// manifest records what a run wrote to a folder, and from what.
type manifest struct {
	Format  int    `json:"format"`
	Command string `json:"command"`
	// Key digests the options, the program's version and the inputs' stamps. It is empty while files are replaced.
	Key     string   `json:"key,omitempty"`
	Linked  []linked `json:"linked,omitempty"`
	Outputs []output `json:"outputs"`
	// Kept are other commands' outputs in the same folder, which a search must not take for inputs either.
	Kept []string `json:"kept,omitempty"`
}

// linked is a file that the job turned out to read besides its inputs.
type linked struct {
	Path  string `json:"path"`
	Stamp string `json:"stamp"`
}

type output struct {
	Name  string `json:"name"`
	Bytes int64  `json:"bytes"`
}

// readManifest is empty for a folder that has none of this format.
func readManifest(dir string) manifest {
	var m manifest
	data, err := os.ReadFile(filepath.Join(dir, manifestName))
	if err != nil || json.Unmarshal(data, &m) != nil || m.Format != manifestFormat {
		return manifest{}
	}
	m.Outputs = slices.DeleteFunc(m.Outputs, func(o output) bool { return !filepath.IsLocal(o.Name) })
	return m
}

func (m manifest) write(path string) error {
	m.Format = manifestFormat
	data, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o666)
}

func (m manifest) lists(name string) bool {
	return slices.ContainsFunc(m.Outputs, func(o output) bool { return o.Name == name })
}

// supersedes is true of all that the same command wrote, and of any report's figures. Another command's other files stay:
// classify into the folder of an analysis keeps the calibration.
func (m manifest) supersedes(old manifest, name string) bool {
	return old.Command == m.Command || path.Dir(name) == figureFolder
}

// keptFrom lists what an earlier manifest of the same folder knows of and m neither replaces nor makes obsolete.
func (m manifest) keptFrom(old manifest) []string {
	kept := old.Kept
	for _, o := range old.Outputs {
		if !m.supersedes(old, o.Name) {
			kept = append(kept, o.Name)
		}
	}
	return slices.DeleteFunc(kept, m.lists)
}

// upToDate reports whether dir holds the whole outcome of the work that key stands for.
func upToDate(dir, key string) bool {
	m := readManifest(dir)
	changed := func(l linked) bool { return l.Stamp == "" || stamp(l.Path) != l.Stamp }
	lost := func(o output) bool {
		info, err := os.Stat(filepath.Join(dir, o.Name))
		return err != nil || info.Size() != o.Bytes
	}
	return key != "" && m.Key == key && !slices.ContainsFunc(m.Linked, changed) && !slices.ContainsFunc(m.Outputs, lost)
}

func listOutputs(dir string) ([]output, error) {
	var outputs []output
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			outputs = append(outputs, output{name, info.Size()})
		}
		return err
	})
	return outputs, err
}
