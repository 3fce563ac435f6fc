// Package ingest turns a lab's files into streams of labelled shots.
//
// [Open] recognises how a file was saved, and returns a [Readout] for each qubit and sweep point. Shots are read
// in blocks, as they are stored: padding, outliers and clipping are left for the caller to find. What the file does not say
// goes in a [Selection]. Each choice that Open makes is listed in [Run.Assumed]. A doubt that could change
// the result is a [Doubt], with selections that have been tried on the shots.
//
// Every format is a store of named arrays, and every layout makes of those a list of variables: numbers with named axes.
// The steps that follow know neither. They pair I with Q, group the variables by prepared state and qubit, give each
// axis a role, find the labels and the time base, test the guesses on a sample of the shots, and cut the result into streams.
package ingest
