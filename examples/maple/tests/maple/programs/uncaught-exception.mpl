#=== from a callee, past a handler for a sibling
type $Error <class {}>
type $Io <class <$Error> {}>
type $Math <class <$Error> {}>
func &fail () void {
  var %e ref
  dassign %e (gcmalloc ref <$Io>)
  throw (dread ref %e)  #! uncaught-exception
}
func &main () void {
  javatry { @handler }
  callassigned &fail () {}
  endtry
  goto @done
@handler javacatch { <* <$Math>> }
  return ()
@done
}

#=== past a handler for a subclass
type $Error <class {}>
type $Io <class <$Error> {}>
func &main () void {
  var %e ref
  dassign %e (gcmalloc ref <$Error>)
  javatry { @handler }
  throw (dread ref %e)  #! uncaught-exception
  endtry
  goto @done
@handler javacatch { <* <$Io>> }
  return ()
@done
}

#=== that is not an object
func &main (var %n i32) void {
  throw (dread i32 %n)  #! uncaught-exception
}

#=== thrown again
type $Error <class {}>
func &main () void {
  var %e ref
  dassign %e (gcmalloc ref <$Error>)
  javatry { @handler }
  throw (dread ref %e)
  endtry
  goto @done
@handler javacatch { <* <$Error>> }
  throw (regread ref %%thrownval)  #! uncaught-exception
@done
}

#=== from the override that an interface call reaches
type $Error <class {}>
type $Task <interface {&Task_run (ref) void}>
type $Quiet <class {&Quiet_run (ref) void, $Task}>
type $Loud <class <$Quiet> {&Loud_run (ref) void}>
func &Quiet_run (var %o ref) void {
  return ()
}
func &Loud_run (var %o ref) void {
  var %e ref
  dassign %e (gcmalloc ref <$Error>)
  throw (dread ref %e)  #! uncaught-exception
}
func &main (var %c i32) void {
  var %o ref
  if (dread i32 %c) {
    dassign %o (gcmalloc ref <$Quiet>)
  } else {
    dassign %o (gcmalloc ref <$Loud>)
  }
  interfacecallassigned &Task_run (dread ref %o) {}
}

#=== not with a handler for a superclass, two calls up
type $Error <class {}>
type $Io <class <$Error> {}>
func &fail () void {
  var %e ref
  dassign %e (gcmalloc ref <$Io>)
  throw (dread ref %e)
}
func &work () void {
  callassigned &fail () {}
}
func &main () void {
  javatry { @handler }
  callassigned &work () {}
  endtry
  goto @done
@handler javacatch { <* <$Error>> }
  return ()
@done
}

#=== not from an override that the receiver lacks
type $Error <class {}>
type $Loud <class {&Loud_run virtual (ref) void}>
type $Quiet <class <$Loud> {&Quiet_run virtual (ref) void}>
type $Quieter <class <$Quiet> {}>
func &Quiet_run (var %o ref) void {
  return ()
}
func &Loud_run (var %o ref) void {
  var %e ref
  dassign %e (gcmalloc ref <$Error>)
  throw (dread ref %e)
}
func &main () void {
  var %o ref
  dassign %o (gcmalloc ref <$Quieter>)
  virtualcallassigned &Loud_run (dread ref %o) {}
}

#=== not where the argument rules it out
type $Error <class {}>
func &check (var %n i32) void {
  var %e ref
  if (lt i32 i32 (dread i32 %n, constval i32 0)) {
    dassign %e (gcmalloc ref <$Error>)
    throw (dread ref %e)
  }
}
func &main () void {
  callassigned &check (constval i32 3) {}
}

#=== not if imported classes may be related
import "errors.mplt"
func &main () void {
  var %e ref
  dassign %e (gcmalloc ref <$Io>)
  javatry { @handler }
  throw (dread ref %e)
  endtry
  goto @done
@handler javacatch { <* <$Error>> }
  return ()
@done
}
