// Package cluster trains on a table whose files are read by several processes,
// called ranks, each of which keeps its share of the rows.
//
// The first rank leads: it alone runs the search and the optimizer, reads the clock,
// prints and writes. The others only answer its questions about their shares, so
// there is no decision on which ranks could disagree. table.go reads the shares and
// settles their columns, rows.go encodes them, and problem.go sums the loss over them.
package cluster

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"sync"
)

// A Link joins the ranks of a job. All must make the same calls in the same order.
type Link interface {
	// Rank counts from 0, which is the leader, up to Size.
	Rank() int
	Size() int
	// Broadcast returns the leader's message on every rank.
	Broadcast(message []byte) []byte
	// Gather returns each rank's message to the leader, in the order of the ranks.
	Gather(own []byte) [][]byte
	// Sum adds the other ranks' values to the leader's.
	Sum(values []float64)
}

// A Job is the leader's hold on all the ranks. It is safe for concurrent use.
type Job struct {
	turn sync.Mutex
	own  *Share
	err  error // the first that any rank had
}

// Lead returns the job to the first rank, which must dismiss the others when it is
// done. Every rank calls afterReading once it has read its files.
func Lead(link Link, afterReading func()) *Job {
	return &Job{own: &Share{link: link, afterReading: afterReading}}
}

// Serve is Lead for the other ranks. It returns when they are dismissed.
func Serve(link Link, afterReading func()) {
	s := &Share{link: link, afterReading: afterReading}
	for message := link.Broadcast(nil); len(message) > 0; message = link.Broadcast(nil) {
		handlers[message[0]](s, message[1:])
	}
}

// Dismiss ends the job.
func (j *Job) Dismiss() { j.own.link.Broadcast(nil) }

// handlers holds what a rank does for each kind of message, which is its first byte.
// It is filled as the program starts, and so alike on ranks that run the same program.
var handlers []func(s *Share, body []byte)

func newKind(handler func(s *Share, body []byte)) byte {
	handlers = append(handlers, handler)
	return byte(len(handlers) - 1)
}

// A Question is something that the leader asks of every share, with details of type Q.
type Question[Q, A any] struct {
	kind   byte
	answer func(*Share, Q) (A, error)
}

// A reply is an answer, or the text of an error.
type reply[A any] struct {
	Answer A
	Error  string
}

// NewQuestion must be called to initialise a package's variable. Q and A travel as gobs.
func NewQuestion[Q, A any](answer func(*Share, Q) (A, error)) Question[Q, A] {
	return Question[Q, A]{answer: answer, kind: newKind(func(s *Share, body []byte) {
		var details Q
		var r reply[A]
		err := gob.NewDecoder(bytes.NewReader(body)).Decode(&details)
		if err == nil {
			r.Answer, err = answer(s, details)
		}
		var message bytes.Buffer
		if err == nil {
			err = gob.NewEncoder(&message).Encode(r)
		}
		if err != nil {
			message.Reset()
			_ = gob.NewEncoder(&message).Encode(reply[A]{Error: err.Error()}) // The leader reports an empty message.
		}
		s.link.Gather(message.Bytes())
	})}
}

// Ask returns each rank's answer, or the error of the first that had one. The shares
// may then be in any state, so every later question gives that error too.
func (q Question[Q, A]) Ask(j *Job, details Q) ([]A, error) {
	j.turn.Lock()
	defer j.turn.Unlock()
	if j.err != nil {
		return nil, j.err
	}
	message := bytes.NewBuffer([]byte{q.kind})
	if err := gob.NewEncoder(message).Encode(&details); err != nil {
		return nil, err
	}
	j.own.link.Broadcast(message.Bytes())
	own, err := q.answer(j.own, details)
	answers, replies := []A{own}, j.own.link.Gather(nil)
	for rank := 1; rank < len(replies) && err == nil; rank++ {
		var r reply[A]
		if err = gob.NewDecoder(bytes.NewReader(replies[rank])).Decode(&r); err != nil {
			err = fmt.Errorf("the reply of rank %d cannot be read (%w); run the same program on every machine", rank, err)
		} else if r.Error != "" {
			err = errors.New(r.Error)
		}
		answers = append(answers, r.Answer)
	}
	if j.err = err; err != nil {
		return nil, err
	}
	return answers, nil
}

// done is the answer to a question that only tells the ranks to do something.
type done bool
