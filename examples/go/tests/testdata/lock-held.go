package cases

import (
	"log"
	"sync"
)

type Store struct {
	mu     sync.RWMutex
	shards []sync.Mutex
	done   bool
}

func (s *Store) earlyReturn(key string) error {
	s.mu.Lock() // want lock-held s.mu
	if key == "" {
		return errEmpty
	}
	s.mu.Unlock()
	return nil
}

func (s *Store) readLock() {
	s.mu.RLock() // want lock-held s.mu
	if !s.done {
		s.mu.RUnlock()
	}
}

func (s *Store) doubleChecked() {
	if s.done {
		return
	}
	s.mu.Lock() // want lock-held s.mu
	if s.done {
		return
	}
	s.mu.Unlock()
}

func (s *Store) deferredTooLate() {
	s.mu.Lock() // want lock-held s.mu
	if s.done {
		return
	}
	defer s.mu.Unlock()
}

func (s *Store) wrongOne(other *Store) {
	s.mu.Lock() // want lock-held s.mu
	other.mu.Lock()
	if s.done {
		other.mu.Unlock()
		return
	}
	other.mu.Unlock()
	s.mu.Unlock()
}

func (s *Store) breaksOut() {
	for i := range s.shards {
		s.shards[i].Lock() // want lock-held s.shards
		if s.done {
			break
		}
		s.shards[i].Unlock()
	}
}

func (s *Store) worker() {
	for {
		s.mu.Lock() // want lock-held s.mu
		if s.done {
			return
		}
		s.mu.Unlock()
	}
}

func (s *Store) oneBranchForgets() {
	if s.done {
		s.mu.Lock() // want lock-held s.mu
		return
	}
	s.mu.Lock()
	s.mu.Unlock()
}

func (s *Store) tried() {
	if !s.mu.TryLock() { // want lock-held s.mu
		return
	}
	if s.done {
		return
	}
	s.mu.Unlock()
}

func (s *Store) recovers() {
	defer func() { recover() }()
	s.mu.Lock() // want lock-held s.mu
	if s.done {
		panic("done")
	}
	s.mu.Unlock()
}

func (s *Store) unrelatedFlag(keys []string) {
	s.mu.Lock() // want lock-held s.mu
	found := false
	for range keys {
		found = true
	}
	if found {
		return
	}
	s.mu.Unlock()
}

func (s *Store) conditionChanges(c bool) {
	if c {
		s.mu.Lock() // want lock-held s.mu
	}
	c = f() > 0
	if c {
		s.mu.Unlock()
	}
}

func (s *Store) balancedLiteral() {
	s.mu.Lock() // want lock-held s.mu
	defer func() {
		s.mu.Lock()
		s.mu.Unlock()
	}()
	if s.done {
		s.mu.Unlock()
	}
}

func (s *Store) everyPath(n int) {
	s.mu.Lock()
	switch n {
	case 0:
		s.mu.Unlock()
		return
	case 1:
		panic(n)
	case 2:
		log.Fatal(n)
	default:
		goto out
	}
	return
out:
	s.mu.Unlock()
}

func (s *Store) deferred() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.done {
		s.mu.Unlock()
		f()
		s.mu.Lock()
	}
}

func (s *Store) deferredFirst() {
	defer func() { s.mu.Unlock() }()
	s.mu.Lock()
}

func (s *Store) neverUnlocks() {
	s.mu.Lock()
}

func (s *Store) meansToKeepIt() {
	s.mu.Lock()
	s.mu.Unlock()
	s.mu.Lock()
}

func (s *Store) callerHoldsIt() {
	for !s.done {
		s.mu.Unlock()
		if f() > 0 {
			return
		}
		s.mu.Lock()
	}
}

func (s *Store) handsItOver(n int) func() {
	s.mu.Lock()
	switch n {
	case 0:
		return s.mu.Unlock
	case 1:
		go func() { defer s.mu.Unlock() }()
	case 2:
		return s.unlockAndFlush
	default:
		s.mu.Unlock()
	}
	return nil
}

func (s *Store) TryLock() bool {
	s.mu.Lock()
	if s.done {
		s.mu.Unlock()
		return false
	}
	return true
}

func (s *Store) sameCondition(n int) {
	if n != 0 {
		s.mu.Lock()
	}
	f()
	if !(n == 0) {
		s.mu.Unlock()
	}
}

func (s *Store) flagged() {
	locked := false
	if s.done {
		s.mu.Lock()
		locked = true
	}
	if locked && f() > 0 {
		s.mu.Unlock()
		locked = false
	}
	if locked {
		s.mu.Unlock()
	}
}

func (s *Store) begin() bool {
	s.mu.Lock()
	if s.done {
		s.mu.Unlock()
		return false
	}
	return true
}

func (s *Store) open() (*Store, error) {
	s.mu.RLock()
	if s.done {
		s.mu.RUnlock()
		return nil, errClosed
	}
	return s, nil
}

func (s *Store) lockIfIdle() *Store {
	for range 3 {
		s.mu.Lock()
		if s.done {
			return s
		}
		s.mu.Unlock()
	}
	return nil
}

func (s *Store) isDone() bool {
	s.mu.Lock() // want lock-held s.mu
	if s.done {
		return true
	}
	s.mu.Unlock()
	return false
}

func (s *Store) resultDoesNotTell(n int) error {
	s.mu.Lock() // want lock-held s.mu
	if n < 0 {
		s.mu.Unlock()
		return errRange
	}
	if n == 0 {
		s.mu.Unlock()
		return nil
	}
	return nil
}

func (s *Store) acquireForgetsOnFailure(n int) bool {
	s.mu.Lock() // want lock-held s.mu
	if n < 0 {
		return false
	}
	if s.done {
		s.mu.Unlock()
		return false
	}
	return true
}
