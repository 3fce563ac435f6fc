// Package catalog lists a file's arrays as variables: numbers with named axes, coordinates, units and attributes.
// It knows no file format and no lab program: it reads a store, and is given a Layout.
package catalog
