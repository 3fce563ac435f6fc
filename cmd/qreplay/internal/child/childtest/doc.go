// Package childtest lets tests crash, interrupt and kill processes, on Unix and on Windows.
package childtest
