#=== at the end
func &main () void {
  var %p ptr
  dassign %p (malloc ptr (constval i32 8))  #! leak
  iassign <* i32> 0 (dread ptr %p, constval i32 1)
}

#=== on an early return
func &main (var %c i32) i32 {
  var %p ptr
  dassign %p (malloc ptr (constval i32 8))  #! leak
  if (lt i32 i32 (dread i32 %c, constval i32 0)) {
    return (constval i32 1)
  }
  free (dread ptr %p)
  return (constval i32 0)
}

#=== by overwriting
func &main () void {
  var %p ptr
  dassign %p (malloc ptr (constval i32 8))  #! leak
  dassign %p (malloc ptr (constval i32 8))
  free (dread ptr %p)
}

#=== in a loop that never ends
func &main () void {
  var %p ptr
  while (constval i32 1) {
    dassign %p (malloc ptr (constval i32 8))  #! leak
  }
}

#=== of one of two blocks from a function
func &make () ptr {
  var %p ptr
  dassign %p (malloc ptr (constval i32 8))  #! leak
  return (dread ptr %p)
}
func &main () void {
  var %p ptr
  var %q ptr
  callassigned &make () { dassign %p 0 }
  callassigned &make () { dassign %q 0 }
  free (dread ptr %p)
}

#=== with the block that held it
type $Node <struct {@value i32, @next <* <$Node>>}>
func &main () void {
  var %p ptr
  dassign %p (malloc ptr (constval i32 16))
  iassign <* <$Node>> 2 (dread ptr %p, malloc ptr (constval i32 16))  #! leak
  free (dread ptr %p)
}

#=== when an exception passes
type $Error <class {}>
func &check (var %n i32) void {
  var %e ref
  if (lt i32 i32 (dread i32 %n, constval i32 0)) {
    dassign %e (gcmalloc ref <$Error>)
    throw (dread ref %e)
  }
}
func &work (var %n i32) void {
  var %p ptr
  dassign %p (malloc ptr (constval i32 8))  #! leak
  callassigned &check (dread i32 %n) {}
  free (dread ptr %p)
}
func &main (var %n i32) i32 {
  javatry { @handler }
  callassigned &work (dread i32 %n) {}
  endtry
  goto @done
@handler javacatch { <* <$Error>> }
  return (constval i32 1)
@done
  return (constval i32 0)
}

#=== not if a callee frees a copy
func &release (var %p ptr) void {
  free (dread ptr %p)
}
func &main () void {
  var %p ptr
  var %q ptr
  dassign %p (malloc ptr (constval i32 8))
  dassign %q (dread ptr %p)
  callassigned &release (dread ptr %q) {}
}

#=== not if a global, the caller or unknown code has it
var $p ptr
func &make () ptr {
  var %q ptr
  var %p ptr
  dassign $p (malloc ptr (constval i32 8))
  dassign %q (malloc ptr (constval i32 8))
  callassigned &keep (dread ptr %q) {}
  dassign %p (malloc ptr (constval i32 8))
  return (dread ptr %p)
}

#=== not if it is stored for the caller
type $Node <struct {@value i32, @next <* <$Node>>}>
func &attach (var %p ptr) void {
  iassign <* <$Node>> 2 (dread ptr %p, malloc ptr (constval i32 16))
}

#=== not where the allocation failed
func &main () i32 {
  var %p ptr
  dassign %p (malloc ptr (constval i32 8))
  if (eq i32 ptr (dread ptr %p, constval ptr 0)) {
    return (constval i32 1)
  }
  free (dread ptr %p)
  return (constval i32 0)
}

#=== not where allocation and free have one condition
func &main (var %c i32) void {
  var %p ptr
  var %x i32
  if (ne i32 i32 (dread i32 %c, constval i32 0)) {
    dassign %p (malloc ptr (constval i32 8))
  }
  dassign %x (constval i32 1)
  if (ne i32 i32 (dread i32 %c, constval i32 0)) {
    free (dread ptr %p)
  }
}

#=== not for counted objects
type $Box <class {@v i32}>
func &main () void {
  var %o ref
  dassign %o (gcmalloc ref <$Box>)
}
