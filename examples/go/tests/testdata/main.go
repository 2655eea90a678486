package main

import ctx "context"

func main() {
	a, cancel := ctx.WithCancel(ctx.Background())
	b, _ := ctx.WithCancel(a) // want lost-cancel _
	if work(b) != nil {
		return
	}
	cancel()
}
