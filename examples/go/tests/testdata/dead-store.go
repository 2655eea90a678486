package cases

import "os"

var global int

func overwritten() int {
	x := f() // want dead-store x
	x = f()
	return x
}

func neverRead(n int) {
	use(n)
	n = f()  // want dead-store n
	(n) = 2  // want dead-store n
	var y = 0 // want dead-store y
	y = 1
	y++ // want dead-store y
}

func uncheckedError() string {
	a, err := pair() // want dead-store err
	b, err := pair()
	if err != nil {
		return err.Error()
	}
	return a + b
}

func zeroValues() {
	var a int
	b, c, d, e := 0, "", false, int64(0)
	a, b, c, d, e = 1, 2, "c", true, 5
	use(a, b, c, d, e)
	_ = f()
}

func oneBranchReads(c bool) int {
	x := f()
	if c {
		x = 2
	}
	return x
}

func bothBranchesWrite(c bool) int {
	x := f() // want dead-store x
	if y := f(); c {
		x = y
	} else if y > 0 {
		x = 2
	} else {
		x = 3
	}
	return x
}

func shadowed() int {
	x := f()
	{
		x := x + 1
		use(x)
		x = 3 // want dead-store x
	}
	{
		const x = 1
		use(x)
	}
	return x
}

func hiddenByConstant() {
	x := f()
	use(x)
	x = 2 // want dead-store x
	{
		const x = 1
		use(x)
	}
}

func swap(a, b int) int {
	a, b = b, a // want dead-store b
	return a
}

func notStores(s []int, p *int, t T) {
	s[0], *p, t.field = 1, 2, 3
	global = 1
	global = 2
}

func escapes() {
	a, b, c, d := f(), [2]int{}, T{}, f()
	p, q, r := &a, b[:], c.method
	g := func() { use(d) }
	a, b, c, d = 1, [2]int{1}, T{1}, 4
	use(p, q, r, g)
}

func beforeEscape(c bool) {
	x := f() // want dead-store x
	if c {
		x = 1
	} else {
		x = 2
	}
	use(&x)
}

func escapesRoundLoop() {
	var x int
	var p *int
	for {
		x = 1
		if p != nil {
			use(*p)
		}
		x = 2 // want dead-store x
		x = 3
		p = &x
	}
}

func literals() func() int {
	count := 0
	return func() int {
		count++
		own := f() // want dead-store own
		own = 2
		return own
	}
}

var packageLiteral = func(x int) {
	x = 1 // want dead-store x
}

func loops(items []int) {
	last := -1
	for i, item := range items { // want dead-store item
		use(last, i)
		last = i
		item = 2
		use(item)
	}
	for i := 0; i < 3; i++ {
		var fresh int
		use(fresh)
		fresh = 1 // want dead-store fresh
	}
	for i := 0; i < 3; i++ { // the post statement is never reached
		break
	}
}

func labels(grid [][]int) int {
	x := 0
outer:
	for _, row := range grid {
		use(x)
		for range row {
			if f() > 0 {
				x = 1
				continue outer
			}
			if f() > 1 {
				x = 2 // want dead-store x
				break outer
			}
		}
		x = 3
	}
	return 0
}

func jumps() {
	x := f()
again:
	use(x)
	if f() > 0 {
		x = 1
		goto again
	}
	x = 2 // want dead-store x
	goto end
end:
}

func switches(n int) {
	x := 0
	switch n {
	case 1:
		x = 1
		fallthrough
	default:
		use(x)
		x = 2
		fallthrough
	case 3:
		use(x)
		x = 3 // want dead-store x
	case 4:
		use(x)
		for range "ab" {
			switch {
			case n > 0:
				x = 4
				break
			default:
				x = 5 // want dead-store x
				x = 6 // want dead-store x
				continue
			}
			use(x)
		}
	}
}

func typeSwitch(v any) {
	switch v := v.(type) {
	case int:
		use(v)
		v = 1 // want dead-store v
	case string, nil:
	}
	use(v)
}

func selects(in, out chan int) int {
	x := f() // want dead-store x
	var y int
	select {
	case x = <-in:
	case y = <-in: // want dead-store y
		x = 1
	case out <- y:
		x = 2
	}
	return x
}

func shortCircuit(c bool) bool {
	x := f()
	return c && (!c || x > 0)
}

func results() (r int, err error) {
	r = 1
	if f() > 0 {
		return
	}
	r = 2 // want dead-store r
	return 3, nil
}

func recovered() (r int) {
	defer func() { recover() }()
	r = 1
	f()
	r = 2
	panic("stop")
}

func notRecovered() (r int) {
	r = 1 // want dead-store r
	panic("stop")
}

func deferredArguments() {
	x := f()
	defer use(x)
	go use(x)
	x = 2 // want dead-store x
}

func unreachable(x int) {
	if x > 0 {
		return
		x = 1
	}
	os.Exit(1)
	panic("stop")
	x = 2 // want dead-store x
}

func columns() {
	use("héllo, 世界"); größe := f(); größe = 1; use(größe) // want dead-store größe
}

func partsOfElements(a, b [2][2]int, c, d, e [2]T) {
	p, q, r, s, t := &(a[0])[1], b[0][:], &c[0].field, d[1].method, &e[0].inner[1]
	a, b, c, d, e = grid(), grid(), pair(), pair(), pair()
	use(p, q, r, s, t)
}

func elementsAreElsewhere(s []T, a [2]int) {
	made := make([][2]int, 1)
	use(&s[0].field, made[0][:], &global[a[0]][1], a[1])
	s = nil       // want dead-store s
	made = nil    // want dead-store made
	a = [2]int{1} // want dead-store a
}

func readThroughPointerInLoop(c chan int) {
	var x, sum int
	p := &sum
	for {
		x = 1
		use(p)
		x = 2
		sum += *p
		x = 3
		<-c
		x = 4
		p = &x
	}
}

func eachKindOfPanic(k int, a, b any, m map[int]int, each func(func() bool)) (n int) {
	defer func() { recover() }()
	n = 1
	_ = 1 >> k
	n = 2
	k <<= k
	n = 3
	_ = a != b
	n = 4
	_ = map[any]int{a: 1}
	n = 5
	_ = []Set{{a: true}}
	n = 6
	switch a {
	case b:
	}
	n = 7
	for range each {
	}
	n, m[f(1, 2)] = 8, 0
	return k
}

func cannotPanic(k int, a any, c chan int) (n int) {
	defer func() { recover() }()
	n = 1 // want dead-store n
	_, _, _, _, _ = k<<2, k/2, a != nil, T{field: k}, <-c
	return 2
}

func deferredInAnEarlierPass() (n int) {
	n = 1 // want dead-store n
	f()
	for {
		n = 2
		f()
		n = 3 // want dead-store n
		defer func() { recover() }()
	}
}
