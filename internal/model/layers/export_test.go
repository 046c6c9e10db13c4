package layers

var Readers = readers
