// Package probe holds the statistics by which a reading is tested against a sample of the values.
// Shots are independent of each other, and the samples of one trace are not.
package probe
