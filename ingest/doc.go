// Package ingest turns a lab's HDF5, netCDF, NumPy, MATLAB or text file into streams of labelled shots.
//
// [Open] recognises how the file was saved, and returns a [Readout] for each qubit and sweep point. Shots are read
// in blocks, as they are stored: padding, outliers and clipping are left for the caller to find. What the file does not say
// goes in a [Selection]. Each choice that Open makes is listed in [Run.Assumed], and a doubt that could change
// the result is an error that gives the flag to settle it.
//
// Every layout yields one general description, a list of variables: numbers with named axes. The stages that follow
// know no layout. They pair I with Q, group the variables by prepared state and qubit, give each axis a role,
// find the labels and the time base, and cut the result into streams.
package ingest
