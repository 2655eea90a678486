#=== an incref that nothing matches
type $Box <class {@v i32}>
func &main () void {
  var %o ref
  dassign %o (gcmalloc ref <$Box>)
  incref (dread ref %o)  #! unbalanced-refcount
  incref (dread ref %o)
  decref (dread ref %o)
}

#=== one path skips the decref
type $Box <class {@v i32}>
func &main (var %c i32) void {
  var %o ref
  dassign %o (gcmalloc ref <$Box>)
  incref (dread ref %o)  #! unbalanced-refcount
  if (dread i32 %c) {
    return ()
  }
  decref (dread ref %o)
}

#=== a decref too many, through a copy
type $Box <class {@v i32}>
func &main () void {
  var %o ref
  var %o2 ref
  dassign %o (gcmalloc ref <$Box>)
  dassign %o2 (dread ref %o)
  incref (dread ref %o)
  decref (dread ref %o2)
  decref (dread ref %o)  #! unbalanced-refcount
}

#=== in a loop, with the compiler's intrinsics
type $Box <class {@v i32}>
func &main (var %n i32) void {
  var %o ref
  var %i i32
  dassign %o (gcmalloc ref <$Box>)
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, dread i32 %n), constval i32 1) {
    intrinsiccall MCCIncRef (dread ref %o)  #! unbalanced-refcount
  }
  if (gt i32 i32 (dread i32 %n, constval i32 0)) {
    intrinsiccall MCCDecRef (dread ref %o)
  }
}

#=== not across calls and copies
type $Box <class {@v i32}>
func &retain (var %o ref) void {
  incref (dread ref %o)
}
func &release (var %o ref) void {
  decref (dread ref %o)
}
func &main () void {
  var %o ref
  var %o2 ref
  dassign %o (gcmalloc ref <$Box>)
  dassign %o2 (gcmalloc ref <$Box>)
  callassigned &retain (dread ref %o) {}
  callassigned &retain (dread ref %o2) {}
  callassigned &retain (dread ref %o) {}
  callassigned &release (dread ref %o) {}
  callassigned &release (dread ref %o2) {}
  callassigned &release (dread ref %o) {}
}

#=== not in a loop, or under one condition
type $Box <class {@v i32}>
func &main (var %n i32, var %c i32) void {
  var %o ref
  var %i i32
  dassign %o (gcmalloc ref <$Box>)
  if (dread i32 %c) {
    incref (dread ref %o)
  }
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, dread i32 %n), constval i32 1) {
    incref (dread ref %o)
    decref (dread ref %o)
  }
  if (dread i32 %c) {
    decref (dread ref %o)
  }
}

#=== not after as many rounds down as up
type $Box <class {@v i32}>
func &main (var %n i32) void {
  var %o ref
  var %i i32
  dassign %o (gcmalloc ref <$Box>)
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, dread i32 %n), constval i32 1) {
    incref (dread ref %o)
  }
  doloop %i (constval i32 0, lt i32 i32 (dread i32 %i, dread i32 %n), constval i32 1) {
    decref (dread ref %o)
  }
}

#=== not where the compiler counts for its own variables
type $Error <class {}>
func &main () void {
  var %new ref localrefvar
  var %caught ref localrefvar
  dassign %new (gcmalloc ref <$Error>)
  javatry { @handler }
  throw (dread ref %new)
  endtry
  goto @done
@handler javacatch { <* <$Error>> }
  dassign %caught (regread ptr %%thrownval)
@done
  intrinsiccall MPL_CLEANUP_LOCALREFVARS (dread ref %new, dread ref %caught)
}

#=== not for a reference that a global or an object holds
type $Box <class {@inner ref}>
var $o ref
func &main () void {
  var %o ref
  var %o2 ref
  dassign $o (gcmalloc ref <$Box>)
  incref (dread ref $o)
  dassign %o (gcmalloc ref <$Box>)
  dassign %o2 (gcmalloc ref <$Box>)
  incref (dread ref %o)
  incref (dread ref %o2)
  iassign <* <$Box>> 1 (dread ref %o, dread ref %o2)
  decref (dread ref %o)
}
