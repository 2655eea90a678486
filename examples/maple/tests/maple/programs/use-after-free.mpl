#=== through a copy
func &main () i32 {
  var %p ptr
  var %q ptr
  dassign %p (malloc ptr (constval i32 8))
  dassign %q (dread ptr %p)
  free (dread ptr %p)
  return (iread i32 <* i32> 0 (dread ptr %q))  #! use-after-free
}

#=== through a field and a callee, on one path
type $Node <struct {@value i32, @next <* <$Node>>}>
func &release (var %p ptr) void {
  free (iread ptr <* <$Node>> 2 (dread ptr %p))
}
func &main (var %c i32) void {
  var %p ptr
  var %q ptr
  dassign %p (malloc ptr (constval i32 16))
  dassign %q (malloc ptr (constval i32 16))
  iassign <* <$Node>> 2 (dread ptr %p, dread ptr %q)
  if (dread i32 %c) {
    callassigned &release (dread ptr %p) {}
  }
  iassign <* <$Node>> 1 (dread ptr %q, constval i32 1)  #! use-after-free
  if (lnot i32 (dread i32 %c)) {
    free (dread ptr %q)
  }
  free (dread ptr %p)
}

#=== through a global, in a callee
var $p ptr
func &peek () i32 {
  return (iread i32 <* i32> 0 (dread ptr $p))  #! use-after-free
}
func &main () void {
  var %x i32
  dassign $p (malloc ptr (constval i32 4))
  free (dread ptr $p)
  callassigned &peek () { dassign %x 0 }
}

#=== by either of two blocks
func &main (var %c i32) void {
  var %p ptr
  var %q ptr
  var %r ptr
  dassign %p (malloc ptr (constval i32 4))
  dassign %q (malloc ptr (constval i32 4))
  dassign %r (select ptr (dread i32 %c, dread ptr %p, dread ptr %q))
  free (dread ptr %r)
  iassign <* i32> 0 (dread ptr %p, constval i32 1)  #! use-after-free
  free (select ptr (dread i32 %c, dread ptr %q, dread ptr %p))
}

#=== in the next round of a loop
func &main () void {
  var %p ptr
  var %i i32
  dassign %p (malloc ptr (constval i32 4))
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, constval i32 2), constval i32 1) {
    iassign <* i32> 0 (dread ptr %p, dread i32 %i)  #! use-after-free
    if (eq i32 i32 (dread i32 %i, constval i32 0)) {
      free (dread ptr %p)
    }
  }
}

#=== of a list's node, before its successor is read
type $Node <struct {@value i32, @next <* <$Node>>}>
func &drop (var %p ptr) void {
  while (ne i32 ptr (dread ptr %p, constval ptr 0)) {
    free (dread ptr %p)
    dassign %p (iread ptr <* <$Node>> 2 (dread ptr %p))  #! use-after-free
  }
}

#=== by unknown code
func &main () void {
  var %p ptr
  dassign %p (malloc ptr (constval i32 4))
  free (dread ptr %p)
  callassigned &show (dread ptr %p) {}  #! use-after-free
}

#=== not after the variable gets a new block
func &main () void {
  var %p ptr
  dassign %p (malloc ptr (constval i32 4))
  free (dread ptr %p)
  dassign %p (malloc ptr (constval i32 4))
  iassign <* i32> 0 (dread ptr %p, constval i32 1)
  free (dread ptr %p)
}

#=== not where each round has its own block
func &main (var %n i32) void {
  var %i i32
  var %p ptr
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, dread i32 %n), constval i32 1) {
    dassign %p (malloc ptr (constval i32 4))
    iassign <* i32> 0 (dread ptr %p, dread i32 %i)
    free (dread ptr %p)
  }
}

#=== not by another block from the same function
type $Node <struct {@value i32, @next <* <$Node>>}>
func &make () ptr {
  var %p ptr
  dassign %p (malloc ptr (constval i32 16))
  return (dread ptr %p)
}
func &release (var %p ptr) void {
  free (dread ptr %p)
}
func &main () void {
  var %p ptr
  var %q ptr
  callassigned &make () { dassign %p 0 }
  callassigned &make () { dassign %q 0 }
  callassigned &release (dread ptr %p) {}
  iassign <* <$Node>> 1 (dread ptr %q, constval i32 1)
  callassigned &release (dread ptr %q) {}
}

#=== not on a path that returns first
func &main (var %c i32) i32 {
  var %p ptr
  dassign %p (malloc ptr (constval i32 4))
  if (gt i32 i32 (dread i32 %c, constval i32 0)) {
    free (dread ptr %p)
    return (constval i32 0)
  }
  iassign <* i32> 0 (dread ptr %p, constval i32 1)
  free (dread ptr %p)
  return (constval i32 1)
}

#=== not where each round frees the last one's block
func &main (var %n i32) void {
  var %p ptr
  var %i i32
  var %q ptr
  dassign %p (malloc ptr (constval i32 4))
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, dread i32 %n), constval i32 1) {
    dassign %q (malloc ptr (constval i32 4))
    iassign <* i32> 0 (dread ptr %q, iread i32 <* i32> 0 (dread ptr %p))
    free (dread ptr %p)
    dassign %p (dread ptr %q)
  }
  free (dread ptr %p)
}
