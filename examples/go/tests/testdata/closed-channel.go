package cases

func sendAfterClose(ch chan int) {
	close(ch)
	ch <- 1 // want closed-channel ch
}

func onOnePath(s *Server, c bool) {
	if c {
		close(s.done)
	}
	close(s.done) // want closed-channel close
}

func inLoop(ch chan int) {
	for range "ab" {
		close(ch) // want closed-channel close
	}
}

func forgetsToBreak(ch chan int, items []int) {
	for _, item := range items {
		if item < 0 {
			close(ch)
			continue
		}
		ch <- item // want closed-channel ch
	}
}

func forgetsToReturn(quit, out chan int) {
	for {
		select {
		case <-quit:
			close(out) // want closed-channel close
		default:
		}
	}
}

func everyTimeRound(ch chan int) {
	for i := 0; i < 2; i++ {
		if f() > 0 {
			use(i)
		} else if f() < 0 {
			return
		}
		close(ch) // want closed-channel close
	}
}

func lastOneOut(ch chan int, left *int32) {
	for range ch {
		if add(left, -1) == 0 {
			close(ch)
		}
	}
}

func inSelect(ch chan int) {
	close(ch)
	select {
	case ch <- 1: // want closed-channel ch
	default:
	}
}

func deferredAndDirect(ch chan int, c bool) {
	defer close(ch) // want closed-channel close
	if c {
		close(ch)
	}
}

func deferredInLoop(ch chan int) {
	for range "ab" {
		defer close(ch) // want closed-channel close
	}
}

func lastInFirstOut(ch chan int) {
	defer func() {
		ch <- 1 // want closed-channel ch
	}()
	defer close(ch)
}

func rightOrder(ch chan int) {
	defer close(ch)
	defer func() { ch <- 1 }()
	ch <- 2
}

func eitherWay(ch chan int, c bool) {
	if c {
		defer close(ch)
	} else {
		close(ch)
	}
}

func returnsFirst(ch chan int, c bool) {
	if c {
		close(ch)
		return
	}
	defer close(ch)
	ch <- 1
}

func replaced(s *Server) {
	ch := make(chan int)
	defer close(ch)
	ch = make(chan int)
	close(ch)
	close(s.done)
	s.done = make(chan int)
	s.done <- 1
}

func eachOnce(all []chan int, rest []chan int) {
	for _, ch := range all {
		defer close(ch)
	}
	for i := range rest {
		rest[i] <- 1
		close(rest[i])
		close(next())
	}
}

func different(a, b chan int) {
	close(a)
	b <- <-a
	{
		a := make(chan int)
		close(a)
	}
}

func checksFirst(ch chan int) {
	for {
		select {
		case <-ch:
		default:
			close(ch)
		}
	}
}

func flagged(ch chan int) {
	closed := false
	defer func() {
		if !closed {
			close(ch)
		}
	}()
	for f() > 0 {
		if !closed {
			close(ch)
			closed = true
		}
	}
}

func oppositeConditions(ch chan int, c bool) {
	if c {
		close(ch)
	}
	if !c {
		ch <- 1
	}
}

func notTheBuiltin(fd int, close func(int)) {
	close(fd)
	close(fd)
}
