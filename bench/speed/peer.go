package main

import (
	"bufio"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// A peer is another program that answers each line of JSON with one of its own.
// It stays running, so that it starts only once.
type peer struct {
	command  *exec.Cmd
	requests io.WriteCloser
	answers  *json.Decoder
}

// startPython runs the text of a script on the given number of threads.
func (b *bench) startPython(ctx context.Context, script string, threads int) (*peer, error) {
	return startPeer(exec.CommandContext(ctx, b.python, "-c", script), threads)
}

func startPeer(command *exec.Cmd, threads int) (*peer, error) {
	command.Env, command.Stderr = peerEnvironment(threads), os.Stderr
	requests, err := command.StdinPipe()
	if err != nil {
		return nil, err
	}
	answers, err := command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := command.Start(); err != nil {
		return nil, fmt.Errorf("starting a peer: %w", err)
	}
	if threads == 1 {
		pin(command.Process.Pid)
	}
	return &peer{command, requests, json.NewDecoder(answers)}, nil
}

// peerEnvironment lets OpenBLAS choose its own best kernels, and has malloc keep
// large blocks, which spares a peer page faults on every temporary array.
func peerEnvironment(threads int) []string {
	environment := slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "OPENBLAS_CORETYPE=")
	})
	for _, library := range []string{"OMP", "OPENBLAS", "MKL"} {
		environment = append(environment, fmt.Sprintf("%s_NUM_THREADS=%d", library, threads))
	}
	return append(environment, "MALLOC_MMAP_MAX_=0", "MALLOC_TRIM_THRESHOLD_=4000000000")
}

// ask sends a request and waits for the answer.
func ask[Answer, Request any](p *peer, request Request) (answer Answer, err error) {
	if err = json.NewEncoder(p.requests).Encode(request); err == nil {
		err = p.answers.Decode(&answer)
	}
	if err != nil {
		err = fmt.Errorf("%s gave no answer; are the peers' packages installed? %w", p.command.Path, err)
	}
	return answer, err
}

// close ends the peer's input and waits for it to leave. A peer that failed has
// already shown that by not answering.
func (p *peer) close() {
	_ = p.requests.Close()
	_ = p.command.Wait()
}

// writeFloats stores the slices end to end as little-endian float64 values, and
// returns the file's name.
func (b *bench) writeFloats(columns ...[]float64) (string, error) {
	file, err := os.CreateTemp(b.scratch, "*.f64")
	if err != nil {
		return "", err
	}
	buffer := bufio.NewWriter(file)
	for _, column := range columns {
		err = errors.Join(err, binary.Write(buffer, binary.LittleEndian, column))
	}
	return file.Name(), errors.Join(err, buffer.Flush(), file.Close())
}
