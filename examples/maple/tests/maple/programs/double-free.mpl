#=== through a copy
func &main () void {
  var %p ptr
  var %q ptr
  dassign %p (malloc ptr (constval i32 8))
  dassign %q (dread ptr %p)
  free (dread ptr %p)
  free (dread ptr %q)  #! double-free
}

#=== on one path, through a function pointer
func &release (var %p ptr) void {
  free (dread ptr %p)
}
func &main (var %c i32) void {
  var %p ptr
  var %fp ptr
  dassign %p (malloc ptr (constval i32 8))
  dassign %fp (addroffunc ptr &release)
  if (dread i32 %c) {
    icallassigned (dread ptr %fp, dread ptr %p) {}
  }
  free (dread ptr %p)  #! double-free
}

#=== in a loop
func &main (var %n i32) void {
  var %p ptr
  dassign %p (malloc ptr (constval i32 8))
  while (constval i32 1) {
    free (dread ptr %p)  #! double-free
  }
}

#=== of a parameter, in a file without an entry
func &release (var %p ptr) void {
  var %q ptr
  dassign %q (dread ptr %p)
  free (dread ptr %p)
  free (dread ptr %q)  #! double-free
}

#=== in a handler
type $Error <class {}>
func &fail () void {
  var %e ref
  dassign %e (gcmalloc ref <$Error>)
  throw (dread ref %e)
}
func &main () void {
  var %p ptr
  dassign %p (malloc ptr (constval i32 8))
  javatry { @handler }
  free (dread ptr %p)
  callassigned &fail () {}
  endtry
  goto @done
@handler javacatch { <* <$Error>> }
  free (dread ptr %p)  #! double-free
@done
}

#=== not once on each side of a branch
func &main (var %c i32) void {
  var %p ptr
  dassign %p (malloc ptr (constval i32 8))
  if (dread i32 %c) {
    free (dread ptr %p)
  } else {
    free (dread ptr %p)
  }
}

#=== not after the pointer is cleared
func &main (var %c i32) void {
  var %p ptr
  dassign %p (malloc ptr (constval i32 8))
  if (dread i32 %c) {
    free (dread ptr %p)
    dassign %p (constval ptr 0)
  }
  free (dread ptr %p)
}

#=== not under a flag
func &main (var %c i32) void {
  var %p ptr
  var %done i32
  dassign %p (malloc ptr (constval i32 8))
  dassign %done (constval i32 0)
  if (gt i32 i32 (dread i32 %c, constval i32 3)) {
    free (dread ptr %p)
    dassign %done (constval i32 1)
  }
  if (lnot i32 (dread i32 %done)) {
    free (dread ptr %p)
  }
}

#=== not by a function that is never the target
func &keep (var %p ptr) void {
  iassign <* i32> 0 (dread ptr %p, constval i32 1)
}
func &release (var %p ptr) void {
  free (dread ptr %p)
}
func &main () void {
  var %p ptr
  var %fp ptr
  dassign %p (malloc ptr (constval i32 8))
  dassign %fp (addroffunc ptr &release)
  dassign %fp (addroffunc ptr &keep)
  icallassigned (dread ptr %fp, dread ptr %p) {}
  free (dread ptr %p)
}

#=== not for the nodes of a list of any length
type $Node <struct {@value i32, @next <* <$Node>>}>
func &main (var %n i32) i32 {
  var %head ptr
  var %i i32
  var %p ptr
  var %total i32
  var %q ptr
  dassign %head (constval ptr 0)
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, dread i32 %n), constval i32 1) {
    dassign %p (malloc ptr (constval i32 16))
    iassign <* <$Node>> 1 (dread ptr %p, dread i32 %i)
    iassign <* <$Node>> 2 (dread ptr %p, dread ptr %head)
    dassign %head (dread ptr %p)
  }
  dassign %total (constval i32 0)
  while (ne i32 ptr (dread ptr %head, constval ptr 0)) {
    dassign %q (iread ptr <* <$Node>> 2 (dread ptr %head))
    dassign %total (add i32 (dread i32 %total, iread i32 <* <$Node>> 1 (dread ptr %head)))
    free (dread ptr %head)
    dassign %head (dread ptr %q)
  }
  return (dread i32 %total)
}

#=== not for a list that recursion builds and frees
type $Node <struct {@value i32, @next <* <$Node>>}>
func &build (var %n i32) ptr {
  var %p ptr
  var %q ptr
  if (le i32 i32 (dread i32 %n, constval i32 0)) {
    return (constval ptr 0)
  }
  dassign %p (malloc ptr (constval i32 16))
  callassigned &build (sub i32 (dread i32 %n, constval i32 1)) { dassign %q 0 }
  iassign <* <$Node>> 2 (dread ptr %p, dread ptr %q)
  return (dread ptr %p)
}
func &drop (var %p ptr) void {
  if (ne i32 ptr (dread ptr %p, constval ptr 0)) {
    callassigned &drop (iread ptr <* <$Node>> 2 (dread ptr %p)) {}
    free (dread ptr %p)
  }
}
func &main (var %n i32) void {
  var %p ptr
  callassigned &build (dread i32 %n) { dassign %p 0 }
  callassigned &drop (dread ptr %p) {}
}

#=== not for the elements of an array
func &main () void {
  var %i i32
  var %ps <[4] ptr>
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, constval i32 4), constval i32 1) {
    iassign <* ptr> 0 (array 1 ptr <* <[4] ptr>> (addrof ptr %ps, dread i32 %i), malloc ptr (constval i32 4))
  }
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, constval i32 4), constval i32 1) {
    free (iread ptr <* ptr> 0 (array 1 ptr <* <[4] ptr>> (addrof ptr %ps, dread i32 %i)))
  }
}
