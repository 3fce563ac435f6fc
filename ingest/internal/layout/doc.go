// Package layout recognises the files of lab programs, each of which has a file here and a line in Of.
package layout
