// Valid Go that the parser takes only after a repair. The findings show that places are kept.
package cases

import ("os")

type Text[S []byte | string] struct{ s S }
type Block[T, U [N]byte | [2][]int, V any, W [4]T] = map[T]V
type Sized [len(table[0])]int
type Product [N * M]int

type (
	Plain [N]int
	Spread[
		T any,
		U []T |
			map[int]T, // a comment
	] int
)

const typed, too (int) = 1, 2

const (
	first        = len(table[0])
	second (int) = len("a") +
		size(1)
)

func repaired(x int, v any) {
	type Local[T []int | string] int; x = 1 // want dead-store x
	switch v.(type) { case int: if f() {} else { defer g() } }; x = 2 // want dead-store x
	os.Exit(0)
}
