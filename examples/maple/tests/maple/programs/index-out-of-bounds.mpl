#=== by constants
func &main () i32 {
  var %a <[10] i32>
  iassign <* i32> 0 (array 1 ptr <* <[10] i32>> (addrof ptr %a, constval i32 9), constval i32 0)
  iassign <* i32> 0 (array 1 ptr <* <[10] i32>> (addrof ptr %a, constval i32 10), constval i32 0)  #! index-out-of-bounds
  return (iread i32 <* i32> 0 (array 1 ptr <* <[10] i32>> (addrof ptr %a, constval i32 -1)))  #! index-out-of-bounds
}

#=== in the last round of a long loop
func &main () void {
  var %i i32
  var %big <[1000] i32>
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, constval i32 1001), constval i32 1) {
    iassign <* i32> 0 (array 1 ptr <* [1000] i32> (addrof ptr %big, dread i32 %i), constval i32 0)  #! index-out-of-bounds
  }
}

#=== under half a guard
func &main (var %n i32) void {
  var %a <[10] i32>
  if (lt i32 i32 (dread i32 %n, constval i32 10)) {
    iassign <* i32> 0 (array 1 ptr <* <[10] i32>> (addrof ptr %a, dread i32 %n), constval i32 0)  #! index-out-of-bounds
  }
}

#=== in the second dimension, unchecked
var $grid <[3][4] i32>
func &main () void {
  eval (iread i32 <* i32> (array 0 ptr <* [3][4] i32> (addrof ptr $grid, constval i32 2, constval i32 3)))
  eval (iread i32 <* i32> (array 0 ptr <* [3][4] i32> (addrof ptr $grid, constval i32 0, constval i32 4)))  #! index-out-of-bounds
}

#=== of an allocated array, in a callee
func &fill (var %p ptr, var %n i32) void {
  var %i i32
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, dread i32 %n), constval i32 1) {
    iassign <* i32> 0 (array 1 ptr <* [] i32> (dread ptr %p, dread i32 %i), constval i32 0)  #! index-out-of-bounds
  }
}
func &main () void {
  var %p ptr
  dassign %p (gcmallocjarray ref <[] i32> (constval i32 5))
  callassigned &fill (dread ptr %p, constval i32 6) {}
}

#=== by arithmetic on a pointer
func &main () void {
  var %p ptr
  dassign %p (malloc ptr (constval i32 8))
  iassign <* i32> (add ptr (dread ptr %p, constval i32 8), constval i32 1)  #! index-out-of-bounds
  free (dread ptr %p)
}

#=== not in long loops, up or down
func &main () void {
  var %i i32
  var %big <[1000] i32>
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, constval i32 1000), constval i32 1) {
    iassign <* i32> 0 (array 1 ptr <* [1000] i32> (addrof ptr %big, dread i32 %i), constval i32 0)
  }
  dassign %i (constval i32 999)
  while (ge i32 i32 (dread i32 %i, constval i32 0)) {
    iassign <* i32> 0 (array 1 ptr <* [1000] i32> (addrof ptr %big, dread i32 %i), constval i32 1)
    dassign %i (sub i32 (dread i32 %i, constval i32 1))
  }
  dassign %i (constval i32 0)
  while (ne i32 i32 (dread i32 %i, constval i32 1000)) {
    iassign <* i32> 0 (array 1 ptr <* [1000] i32> (addrof ptr %big, dread i32 %i), constval i32 2)
    dassign %i (add i32 (dread i32 %i, constval i32 1))
  }
}

#=== not under a guard, a mask or a remainder
func &main (var %n i32) void {
  var %a <[10] i32>
  if (cand i32 (ge i32 i32 (dread i32 %n, constval i32 0), lt i32 i32 (dread i32 %n, constval i32 10))) {
    iassign <* i32> 0 (array 1 ptr <* <[10] i32>> (addrof ptr %a, dread i32 %n), constval i32 0)
  }
  iassign <* i32> 0 (array 1 ptr <* <[10] i32>> (addrof ptr %a, band i32 (dread i32 %n, constval i32 7)), constval i32 0)
  if (ge i32 i32 (dread i32 %n, constval i32 0)) {
    iassign <* i32> 0 (array 1 ptr <* <[10] i32>> (addrof ptr %a, rem i32 (dread i32 %n, constval i32 10)), constval i32 0)
  }
}

#=== not with two counters in step, or nested loops
func &main () void {
  var %j i32
  var %i i32
  var %a <[10] i32>
  var %t i32
  dassign %j (constval i32 9)
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, constval i32 10), constval i32 1) {
    iassign <* i32> 0 (array 1 ptr <* <[10] i32>> (addrof ptr %a, dread i32 %j), dread i32 %i)
    dassign %j (sub i32 (dread i32 %j, constval i32 1))
  }
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, constval i32 10), constval i32 1) {
    doloop %j (constval i32 0, lt i32 i32 (dread i32 %j, sub i32 (constval i32 9, dread i32 %i)), constval i32 1) {
      if (gt i32 i32 (iread i32 <* i32> 0 (array 1 ptr <* <[10] i32>> (addrof ptr %a, dread i32 %j)), iread i32 <* i32> 0 (array 1 ptr <* <[10] i32>> (addrof ptr %a, add i32 (dread i32 %j, constval i32 1))))) {
        dassign %t (iread i32 <* i32> 0 (array 1 ptr <* <[10] i32>> (addrof ptr %a, dread i32 %j)))
        iassign <* i32> 0 (array 1 ptr <* <[10] i32>> (addrof ptr %a, dread i32 %j), iread i32 <* i32> 0 (array 1 ptr <* <[10] i32>> (addrof ptr %a, add i32 (dread i32 %j, constval i32 1))))
        iassign <* i32> 0 (array 1 ptr <* <[10] i32>> (addrof ptr %a, add i32 (dread i32 %j, constval i32 1)), dread i32 %t)
      }
    }
  }
}

#=== not in a nest of long loops
func &main () void {
  var %i i32
  var %j i32
  var %big <[1000] i32>
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, constval i32 10), constval i32 1) {
    doloop %j (constval i32 0, lt i32 i32 (dread i32 %j, constval i32 100), constval i32 1) {
      iassign <* i32> 0 (array 1 ptr <* [1000] i32> (addrof ptr %big, add i32 (mul i32 (dread i32 %i, constval i32 100), dread i32 %j)), constval i32 1)
    }
  }
}

#=== not within a length that the run decides
func &main (var %n i32) void {
  var %p ptr
  var %i i32
  if (le i32 i32 (dread i32 %n, constval i32 0)) {
    return ()
  }
  dassign %p (malloc ptr (mul i32 (dread i32 %n, constval i32 4)))
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, dread i32 %n), constval i32 1) {
    iassign <* i32> 0 (array 1 ptr <* [] i32> (dread ptr %p, dread i32 %i), constval i32 0)
  }
  free (dread ptr %p)
}

#=== not for two arrays with their own lengths
func &fill (var %p ptr, var %n i32) void {
  var %i i32
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, dread i32 %n), constval i32 1) {
    iassign <* i32> 0 (array 1 ptr <* [] i32> (dread ptr %p, dread i32 %i), constval i32 0)
  }
}
func &main () void {
  var %p ptr
  var %q ptr
  dassign %p (malloc ptr (constval i32 8))
  dassign %q (malloc ptr (constval i32 4000))
  callassigned &fill (dread ptr %p, constval i32 2) {}
  callassigned &fill (dread ptr %q, constval i32 1000) {}
  free (dread ptr %p)
  free (dread ptr %q)
}

#=== not for the address just past the end
var $row <[4] i32>
func &main () void {
  eval (array 0 ptr <* [4] i32> (addrof ptr $row, constval i32 4))
}
