//go:build mpi

package mpi

/*
#cgo pkg-config: ompi-c
#include <mpi.h>
#include <unistd.h>

// Calls take turns, but Go may make each from another thread.
static int start(int *rank, int *size) {
	int provided;
	MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
	MPI_Comm_rank(MPI_COMM_WORLD, rank);
	MPI_Comm_size(MPI_COMM_WORLD, size);
	return provided >= MPI_THREAD_SERIALIZED;
}

// A blocking call would spin for as long as the first rank works alone. This spins
// only for about as long as it may take between two evaluations, and then naps.
static long long announce(long long length) {
	const double spinSeconds = 0.02;
	const int napMicroseconds = 500;
	MPI_Request request;
	MPI_Ibcast(&length, 1, MPI_LONG_LONG, 0, MPI_COMM_WORLD, &request);
	double started = MPI_Wtime();
	for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), !done;) {
		if (MPI_Wtime() - started > spinSeconds) usleep(napMicroseconds);
	}
	return length;
}

static void broadcast(void *bytes, int count) { MPI_Bcast(bytes, count, MPI_BYTE, 0, MPI_COMM_WORLD); }

static void gather_lengths(long long own, long long *all) {
	MPI_Gather(&own, 1, MPI_LONG_LONG, all, 1, MPI_LONG_LONG, 0, MPI_COMM_WORLD);
}

static void send_to_first(void *bytes, int count) { MPI_Send(bytes, count, MPI_BYTE, 0, 0, MPI_COMM_WORLD); }

static void receive(void *bytes, int count, int rank) {
	MPI_Recv(bytes, count, MPI_BYTE, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static void sum(double *values, int count, int rank) {
	MPI_Reduce(rank == 0 ? MPI_IN_PLACE : values, rank == 0 ? values : NULL, count, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
}
*/
import "C"

import (
	"errors"
	"runtime"
	"slices"
	"unsafe"
)

// mostAtOnce keeps a count within the int that Open MPI takes.
const mostAtOnce = 1 << 30

// A World is all the ranks of a job. It implements cluster.Link.
type World struct{ rank, size C.int }

// Start joins the job. The same goroutine must call Close.
func Start() (*World, error) {
	runtime.LockOSThread()
	w := new(World)
	if C.start(&w.rank, &w.size) == 0 {
		return nil, errors.New("this Open MPI cannot be called from several threads; use a build of it that can")
	}
	return w, nil
}

// Close leaves the job.
func (w *World) Close() { C.MPI_Finalize() }

func (w *World) Rank() int { return int(w.rank) }
func (w *World) Size() int { return int(w.size) }

func (w *World) Broadcast(message []byte) []byte {
	if length := C.announce(C.longlong(len(message))); w.rank > 0 {
		message = make([]byte, length)
	}
	for part := range slices.Chunk(message, mostAtOnce) {
		C.broadcast(unsafe.Pointer(&part[0]), C.int(len(part)))
	}
	return message
}

func (w *World) Gather(own []byte) [][]byte {
	lengths := make([]C.longlong, w.size)
	if C.gather_lengths(C.longlong(len(own)), &lengths[0]); w.rank > 0 {
		for part := range slices.Chunk(own, mostAtOnce) {
			C.send_to_first(unsafe.Pointer(&part[0]), C.int(len(part)))
		}
		return nil
	}
	all := [][]byte{own}
	for rank := C.int(1); rank < w.size; rank++ {
		all = append(all, make([]byte, lengths[rank]))
		for part := range slices.Chunk(all[rank], mostAtOnce) {
			C.receive(unsafe.Pointer(&part[0]), C.int(len(part)), rank)
		}
	}
	return all
}

func (w *World) Sum(values []float64) {
	for part := range slices.Chunk(values, mostAtOnce) {
		C.sum((*C.double)(&part[0]), C.int(len(part)), w.rank)
	}
}
