// Package mpi binds the three collective operations of Open MPI that package
// cluster needs. Only a build with the tag mpi has them, and only that needs cgo.
//
// Open MPI ends the whole job when an operation fails or a rank dies, so nothing
// here returns an error.
package mpi
