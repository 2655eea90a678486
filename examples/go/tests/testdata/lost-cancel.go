package cases

import (
	"context"
	other "example.com/context"
	"log"
	"os"
	"testing"
	"time"
)

var bg = context.Background()
var stop func()

func discarded() {
	ctx, _ := context.WithCancel(bg)             // want lost-cancel _
	ctx, _ = context.WithTimeout(ctx, time.Hour) // want lost-cancel _
	var last, _ = context.WithCancelCause(ctx)   // want lost-cancel _
	use(last)
}

func earlyReturn() error {
	ctx, cancel := context.WithCancel(bg) // want lost-cancel ctx
	if err := work(ctx); err != nil {
		return err
	}
	cancel()
	return nil
}

func fallsOffTheEnd(n int) {
	var ctx, cancel = context.WithDeadline(bg, time.Now()) // want lost-cancel ctx
	switch n {
	case 1:
		cancel()
	case 2:
		use(ctx, cancel)
	}
}

func inLoop() {
	for range "abc" {
		ctx, cancel := context.WithCancel(bg) // want lost-cancel ctx
		if work(ctx) != nil {
			continue
		}
		cancel()
	}
}

func inLiteral() {
	go func() {
		ctx, cancel := context.WithCancel(bg) // want lost-cancel ctx
		select {
		case <-ctx.Done():
			cancel()
		default:
		}
	}()
}

func deferred() error {
	ctx, cancel := context.WithCancel(bg)
	defer cancel()
	return work(ctx)
}

func mentioned(c bool) func() {
	ctx, cancel := context.WithCancel(bg)
	switch work(ctx) {
	case nil:
		return cancel
	case os.ErrClosed:
		go func() { cancel() }()
	default:
		if c && cancel != nil {
			use(ctx)
		}
	}
	return nil
}

func namedResult() (ctx context.Context, cancel func()) {
	ctx, cancel = context.WithCancel(bg)
	return
}

func outlivesTheFunction(t *T) {
	var cancel func()
	func() { _, cancel = context.WithCancel(bg) }()
	_, stop = context.WithCancel(bg)
	_, t.cancel = context.WithCancel(bg)
	cancel()
}

func neverReturns(t *testing.T, n int) {
	ctx, cancel := context.WithCancel(bg)
	switch n {
	case 0:
		panic(ctx)
	case 1:
		os.Exit(1)
	case 2:
		log.Fatalf("%d", n)
	case 3:
		t.Skip()
	case 4:
		die()
	case 5:
		for {
		}
	case 6:
		select {}
	default:
		cancel()
	}
}

func die() { reallyDie(); use(1) }

func reallyDie() { os.Exit(2) }

func fatal() { log.Print("not as bad as it sounds") }

func seemsNotToReturn(r *Reader, c bool) {
	ctx, cancel := context.WithCancel(bg) // want lost-cancel ctx
	if c {
		fatal()
		r.Skip(ctx)
		return
	}
	cancel()
}

func anotherPackage(context T) {
	a, _ := other.WithCancel(bg)
	b, _ := context.WithCancel(bg)
	use(a, b)
}
