#=== assignments, registers, unions and bit fields
type $Bits <struct {@low:3 u32, @either <union {@word i32, @unsigned u32}>}>
func &main () i64 {
  var %bits <$Bits>
  var %result i64
  dassign %bits 1 (constval u32 13)
  iassign <* <$Bits>> 3 (addrof ptr %bits, constval i32 -1)
  regassign u8 %1 (constval i32 258)
  eval (regread u8 %1)
  dassign %result (add i64 (dread u32 %bits 4, mul i32 (dread u32 %bits 1, regread u8 %1)))  #= 4294967305
  return (dread i64 %result)
}

#=== every loop
var $digits <[3] i32> = [1, 2, 3]
func &main () i32 {
  var %n i32 = 0
  var %i i32
  var %result i32
  while (lt u1 i32 (dread i32 %n, constval i32 3)) { dassign %n (add i32 (dread i32 %n, constval i32 1)) }
  dowhile { dassign %n (mul i32 (dread i32 %n, constval i32 2)) } (constval i32 0)
  doloop %i (constval i32 0, lt u1 i32 (dread i32 %i, constval i32 5), constval i32 2) {
    dassign %n (add i32 (dread i32 %n, dread i32 %i))
  }
  foreachelem %i $digits {
    dassign %n (add i32 (mul i32 (dread i32 %n, constval i32 10), dread i32 %i))
  }
  dassign %result (dread i32 %n)  #= 12123
  return (dread i32 %result)
}

#=== every jump, also into a block
func &main () i32 {
  var %n i32 = 1
  var %result i32
  goto @inside
  if (constval i32 0) {
@inside dassign %n (constval i32 2)
  } else { dassign %n (constval i32 0) }
  brfalse @wrong (dread i32 %n)
  brtrue @wrong (constval i32 0)
  switch (dread i32 %n) @wrong { -1: goto @wrong 2: goto @two }
@two multiway (dread i32 %n) @wrong { (add i32 (constval i32 1, constval i32 1)): goto @right }
@wrong dassign %n (constval i32 0)
@right
  dassign %result (dread i32 %n)  #= 2
  return (dread i32 %result)
}

#=== direct and indirect calls, recursion, several results, and structs by value
type $Pair <struct {@a i32, @b i32}>
entryfunc &start
func &fact (var %n i32) i32 {
  if (eq u1 i32 (dread i32 %n, constval i32 0)) { return (constval i32 1) }
  call &fact (sub i32 (dread i32 %n, constval i32 1))
  return (mul i32 (dread i32 %n, regread i32 %%retval))
}
func &parts (var %pair <$Pair>) i32, i32 { return (dread i32 %pair 1, dread i32 %pair 2) }
func &start () i32 {
  var %pair <$Pair> = [1= 0, 2= 7]
  var %a i32
  var %result i32
  icallassigned (addroffunc ptr &fact, constval i32 4) { dassign %pair 1 }
  callassigned &parts (dread agg %pair) { dassign %a 0 regassign i32 %1 }
  dassign %result (sub i32 (dread i32 %a, regread i32 %1))  #= 17
  return (dread i32 %result)
}

#=== virtual, interface and superclass calls
type $LShape; <interface {&LShape;|sides|I (ref) i32}>
type $LTriangle; <class {&LTriangle;|sides|I virtual (ref) i32, $LShape;}>
type $LSquare; <class <$LTriangle;> {&LSquare;|sides|I virtual (ref) i32}>
type $LTile; <class <$LSquare;> {}>
func &LTriangle;|sides|I virtual (var %this ref) i32 { return (constval i32 3) }
func &LSquare;|sides|I virtual (var %this ref) i32 { return (constval i32 4) }
func &main () i32 {
  var %tile ref
  var %result i32
  dassign %tile (gcpermalloc ref <$LTile;>)
  virtualcallassigned &LTriangle;|sides|I (dread ref %tile) { regassign i32 %1 }
  interfacecallassigned &LShape;|sides|I (dread ref %tile) { regassign i32 %2 }
  superclasscallassigned &LTriangle;|sides|I (dread ref %tile) { regassign i32 %3 }
  dassign %result (mul i32 (regread i32 %1, mul i32 (regread i32 %2, regread i32 %3)))  #= 48
  return (dread i32 %result)
}

#=== the first handler that fits gets the thrown value
type $Error <class {@code i32}>
type $Io <class <$Error> {}>
type $Math <class <$Error> {}>
func &fail () void {
  var %e ref
  dassign %e (gcmalloc ref <$Io>)
  iassign <* <$Error>> 1 (dread ref %e, constval i32 42)
  throw (dread ref %e)
}
func &main () i32 {
  var %result i32
  javatry { @math @error }
  call &fail ()
  endtry
@math javacatch { <* <$Math>> }
  return (constval i32 0)
@error javacatch { <* <$Math>>, <* <$Error>> }
  dassign %result (iread i32 <* <$Error>> 1 (regread ref %%thrownval))  #= 42
  return (dread i32 %result)
}

#=== allocation, counts, and opcodes whose effect is unknown
func &main () i32 {
  var %block ptr
  var %scratch ptr
  var %array ref
  var %result i32
  dassign %block (malloc ptr (constval i32 4))
  dassign %scratch (alloca ptr (constval i32 4))
  dassign %array (gcmallocjarray ref <[] i32> (constval i32 3))
  incref (dread ref %array)
  syncenter (dread ref %array)
  intrinsiccall TRACE (intrinsicop i32 CLOCK ())
  iassign <* i32> (dread ptr %block, constval i32 5)
  iassign <* i32> (dread ptr %scratch, add i32 (iread i32 <* i32> (dread ptr %block),
    iread i32 <* i32> (array 1 ptr <* [] i32> (dread ref %array, constval i32 2))))
  syncexit (dread ref %array)
  decref (dread ref %array)
  free (dread ptr %block)
  free (constval ptr 0)
  dassign %result (iread i32 <* i32> (dread ptr %scratch))  #= 5
  return (dread i32 %result)
}
