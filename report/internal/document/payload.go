package document

import (
	"bytes"
	"crypto/sha256"
	_ "embed" // for the script
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"sync"

	"github.com/klauspost/compress/gzip"

	"qreplay/internal/text"
	"qreplay/report/internal/chart"
)

//go:embed script.js
var script string

// policy lets the page run its own script and no other, and load nothing.
var policy = sync.OnceValue(func() string {
	hash := sha256.Sum256([]byte(script))
	return "default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
})

// payload is the data that the script needs. It is compressed, since a long sweep has thousands of records,
// and base64 leaves no character that a name could turn into markup.
type payload struct {
	Charts []*chart.Readings         `json:"charts"`
	Lists  map[string][]packedRecord `json:"lists"`
}

type packedRecord struct {
	Title string          `json:"title"`
	Facts [][2]string     `json:"facts"`
	SVG   string          `json:"svg,omitempty"`
	Chart *chart.Readings `json:"chart,omitempty"`
}

func (p *payload) addRecords(list Records) {
	packed := make([]packedRecord, len(list.Items))
	for i, record := range list.Items {
		packed[i] = packedRecord{Title: text.Short(record.Title, longestTitle), Facts: make([][2]string, len(record.Facts))}
		for j, fact := range record.Facts {
			packed[i].Facts[j] = [2]string{text.Short(fact.Name, longestTitle), text.Short(fact.Text, mostText)}
		}
		if record.Chart != nil && !record.Chart.Empty() {
			drawn := record.Chart.Draw(record.Title, chart.Coarse)
			packed[i].SVG = string(drawn.SVG)
			packed[i].Chart = drawn.Readings
		}
	}
	p.Lists[list.ID] = packed
}

// writeTo ends a page with the data and the script.
func (p *payload) writeTo(page *bytes.Buffer) error {
	page.WriteString(`<div id="data" hidden data-gzip="`)
	encoded := base64.NewEncoder(base64.StdEncoding, page)
	compressed := gzip.NewWriter(encoded)
	encoder := json.NewEncoder(compressed)
	encoder.SetEscapeHTML(false)
	err := errors.Join(encoder.Encode(p), compressed.Close(), encoded.Close())
	fmt.Fprintf(page, "\"></div>\n<script>%s</script>\n", script)
	return err
}
