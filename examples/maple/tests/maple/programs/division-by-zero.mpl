#=== by a constant, and by a difference
func &main () i32 {
  var %x i32
  var %y i32
  var %z i32
  dassign %x (div i32 (constval i32 7, constval i32 0))  #! division-by-zero
  dassign %y (constval i32 5)
  dassign %z (sub i32 (dread i32 %y, constval i32 5))
  return (rem i32 (constval i32 7, dread i32 %z))  #! division-by-zero
}

#=== by a parameter
func &main (var %n i32) i32 {
  return (div i32 (constval i32 7, dread i32 %n))  #! division-by-zero
}

#=== by an argument, and by a result
func &ratio (var %n i32) i32 {
  return (div i32 (constval i32 7, dread i32 %n))  #! division-by-zero
}
func &none () i32 {
  return (constval i32 0)
}
func &main () void {
  var %x i32
  var %y i32
  callassigned &ratio (constval i32 1) { dassign %x 0 }
  callassigned &none () { dassign %y 0 }
  callassigned &ratio (dread i32 %y) { dassign %x 0 }
}

#=== in the last round of a long loop
func &main () void {
  var %i i32
  var %x i32
  dassign %i (constval i32 1000)
  while (ge i32 i32 (dread i32 %i, constval i32 0)) {
    dassign %x (div i32 (constval i32 7, dread i32 %i))  #! division-by-zero
    dassign %i (sub i32 (dread i32 %i, constval i32 1))
  }
}

#=== after a write through an alias
func &main () i32 {
  var %x i32
  var %p ptr
  dassign %x (constval i32 1)
  dassign %p (addrof ptr %x)
  iassign <* i32> 0 (dread ptr %p, constval i32 0)
  return (div i32 (constval i32 7, dread i32 %x))  #! division-by-zero
}

#=== after unknown code had the address
func &main () i32 {
  var %x i32
  dassign %x (constval i32 1)
  intrinsiccall READ (addrof ptr %x)
  return (div i32 (constval i32 7, dread i32 %x))  #! division-by-zero
}

#=== by a number that wraps to zero
func &main () void {
  var %x i32
  var %b u8
  dassign %b (add u8 (constval u8 255, constval u8 1))
  dassign %x (div i32 (constval i32 7, dread u8 %b))  #! division-by-zero
  eval (div u64 (constval u64 7, add u64 (constval u64 0xffffffffffffffff, constval u64 1)))  #! division-by-zero
}

#=== not under a guard
func &main (var %n i32, var %m i32) i32 {
  var %x i32
  var %safe i32
  if (ne i32 i32 (dread i32 %n, constval i32 0)) {
    dassign %x (div i32 (constval i32 7, dread i32 %n))
  }
  dassign %x (cand i32 (gt i32 i32 (dread i32 %n, constval i32 0), div i32 (constval i32 7, dread i32 %n)))
  dassign %x (select i32 (eq i32 i32 (dread i32 %n, constval i32 0), constval i32 0, div i32 (constval i32 7, dread i32 %n)))
  dassign %safe (ne i32 i32 (dread i32 %m, constval i32 0))
  if (dread i32 %safe) {
    dassign %x (div i32 (constval i32 7, dread i32 %m))
  }
  if (eq i32 i32 (dread i32 %m, constval i32 0)) {
    return (constval i32 0)
  }
  return (rem i32 (constval i32 7, dread i32 %m))
}

#=== not under a guard in memory, or in a switch
func &main (var %n i32) i32 {
  var %x i32
  var %y i32
  callassigned &read (addrof ptr %x) {}
  if (eq i32 i32 (dread i32 %x, constval i32 0)) {
    return (constval i32 0)
  }
  callassigned &show (constval i32 1) {}
  dassign %y (div i32 (constval i32 7, dread i32 %x))
  switch (dread i32 %n) @other { 0: goto @done }
  @other
  dassign %y (div i32 (constval i32 7, dread i32 %n))
  @done
  return (constval i32 0)
}

#=== not in a loop that stops short of it
func &main () void {
  var %i i32
  var %x i32
  dassign %i (constval i32 1000)
  while (gt i32 i32 (dread i32 %i, constval i32 0)) {
    dassign %x (div i32 (constval i32 7, dread i32 %i))
    dassign %i (sub i32 (dread i32 %i, constval i32 1))
  }
}

#=== not in Euclid's algorithm, or a recursion that tests first
func &gcd (var %m i32, var %n i32) i32 {
  var %t i32
  while (ne i32 i32 (dread i32 %n, constval i32 0)) {
    dassign %t (rem i32 (dread i32 %m, dread i32 %n))
    dassign %m (dread i32 %n)
    dassign %n (dread i32 %t)
  }
  return (dread i32 %m)
}
func &sum (var %n i32) i32 {
  var %x i32
  if (le i32 i32 (dread i32 %n, constval i32 0)) {
    return (constval i32 0)
  }
  callassigned &sum (sub i32 (dread i32 %n, constval i32 1)) { dassign %x 0 }
  return (add i32 (dread i32 %x, div i32 (constval i32 7, dread i32 %n)))
}
func &main (var %m i32, var %n i32) void {
  var %x i32
  callassigned &gcd (dread i32 %m, dread i32 %n) { dassign %x 0 }
  callassigned &sum (dread i32 %n) { dassign %x 0 }
}

#=== not by a wider type, a set bit or a float
func &main (var %n i32) void {
  var %x i32
  eval (div i32 (constval i32 7, add u16 (constval u16 255, constval u16 1)))
  dassign %x (div i32 (constval i32 7, bior i32 (dread i32 %n, constval i32 1)))
  eval (div f64 (constval f64 1.0, constval f64 0.0))
}

#=== not by a global, a field or a copied struct
type $Node <struct {@value i32, @next <* <$Node>>}>
var $n i32 = 4
func &main () void {
  var %p ptr
  var %x i32
  var %s <$Node>
  var %t <$Node>
  callassigned &show (constval i32 1) {}
  dassign %p (malloc ptr (constval i32 16))
  iassign <* <$Node>> 1 (dread ptr %p, dread i32 $n)
  dassign %s (iread agg <* <$Node>> 0 (dread ptr %p))
  dassign %t (dread agg %s)
  dassign %x (add i32 (div i32 (constval i32 7, iread i32 <* <$Node>> 1 (dread ptr %p)), div i32 (constval i32 7, dread i32 %t 1)))
  free (dread ptr %p)
}
