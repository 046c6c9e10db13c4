package main

import (
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"strings"
)

// peakMemory returns the most bytes that the whole process holds during a job, or
// NaN on a system other than Linux.
func peakMemory(job func() error) (float64, error) {
	debug.FreeOSMemory()
	const resetPeak = "5"
	unknown := os.WriteFile("/proc/self/clear_refs", []byte(resetPeak), 0) != nil
	if err := job(); err != nil || unknown {
		return math.NaN(), err
	}
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		return 0, err
	}
	var kilobytes float64
	_, field, _ := strings.Cut(string(status), "VmHWM:")
	_, err = fmt.Sscan(field, &kilobytes)
	return 1024 * kilobytes, err
}

func megabytes(bytes float64) string { return fmt.Sprintf("%.0f MB", bytes/1e6) }
