// Package childtest lets tests crash and kill processes, on Unix and on Windows.
package childtest
