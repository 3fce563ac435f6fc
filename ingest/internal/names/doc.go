// Package names reads a prepared state, a qubit or the role of an axis from the words of a name.
package names
