//! The precision and the cost of interval analysis, in three styles of equation.

use super::*;

#[derive(Clone, Copy, Debug)]
enum Command {
    /// `variable := constant`
    Set(usize, i32),
    /// `variable := variable + constant`
    Add(usize, i32),
    Then(u32, u32),
    /// `if variable < bound then … else …`
    If(usize, i32, u32, u32),
    /// `while variable < bound do …`
    While(usize, i32, u32),
}

/// Commands, each after its parts.
#[derive(Clone, Default)]
struct Program(Vec<Command>);

impl Program {
    fn add(&mut self, command: Command) -> u32 {
        self.0.push(command);
        self.root()
    }

    fn root(&self) -> u32 {
        self.0.len() as u32 - 1
    }

    fn sequence(&mut self, commands: &[u32]) -> u32 {
        let (&last, others) = commands.split_last().unwrap();
        others.iter().rev().fold(last, |rest, &first| self.add(Command::Then(first, rest)))
    }

    /// `variable := 0; while variable < 10 do (inner; variable := variable + 1)`, and its
    /// increment.
    fn counting_loop(&mut self, variable: usize, inner: Option<u32>) -> (u32, u32) {
        let increment = self.add(Command::Add(variable, 1));
        let body = inner.map_or(increment, |inner| self.sequence(&[inner, increment]));
        let parts = [Command::Set(variable, 0), Command::While(variable, 10, body)];
        let parts = parts.map(|command| self.add(command));
        (self.sequence(&parts), increment)
    }
}

fn below(memory: Memory, variable: usize, bound: i32) -> Memory {
    memory.with(variable, memory.0[variable].meet(&Range(-INFINITY, bound - 1)))
}

fn not_below(memory: Memory, variable: usize, bound: i32) -> Memory {
    memory.with(variable, memory.0[variable].meet(&Range(bound, INFINITY)))
}

/// What a command does on the way to its first successor, or on the way to its second.
fn transfer(command: Command, first: bool, m: Memory) -> Memory {
    match command {
        Command::Set(x, value) => m.with(x, Range(value, value)),
        Command::Add(x, value) => m.with(x, m.0[x].shifted(value)),
        Command::Then(..) => m,
        Command::If(x, bound, ..) | Command::While(x, bound, _) if first => below(m, x, bound),
        Command::If(x, bound, ..) | Command::While(x, bound, _) => not_below(m, x, bound),
    }
}

/// The successors of each command, and of the exit, which is the last point.
fn successors(program: &Program) -> Vec<Vec<u32>> {
    let mut all = vec![Vec::new(); program.0.len() + 1];
    let mut todo = vec![(program.root(), program.root() + 1)];
    while let Some((at, next)) = todo.pop() {
        let (own, parts) = match program.0[at as usize] {
            Command::Set(..) | Command::Add(..) => (vec![next], vec![]),
            Command::Then(a, b) => (vec![a], vec![(a, b), (b, next)]),
            Command::If(_, _, a, b) => (vec![a, b], vec![(a, next), (b, next)]),
            Command::While(_, _, body) => (vec![body, next], vec![(body, at)]),
        };
        all[at as usize] = own;
        todo.extend(parts);
    }
    all
}

const ZEROS: Memory = Memory([Range(0, 0); VARIABLES]);

/// The states before each command, the final state, and what they took.
struct Outcome {
    before: Box<dyn Fn(u32) -> Memory>,
    last: Memory,
    evaluations: u64,
}

fn outcome<M: Mode<L = Memory>>(system: System<M>, root: u32) -> Outcome {
    let last = system.call(root, ZEROS).unwrap();
    system.verify().unwrap();
    let evaluations = system.evaluations();
    let before = move |at| if M::INFO.has_state { system.pre(at) } else { system.post(at) };
    Outcome { before: Box::new(before), last, evaluations }
}

fn textbook(program: &Program) -> Outcome {
    let commands = program.0.clone();
    let system = System::<Widening>::new(move |cx, at, m| {
        let command = commands[at as usize];
        let first = transfer(command, true, m);
        let second = transfer(command, false, m);
        Ok(match command {
            Command::Set(..) | Command::Add(..) => first,
            Command::Then(a, b) => cx.call(b, cx.call(a, m)?)?,
            Command::If(_, _, a, b) => cx.call(a, first)?.join(&cx.call(b, second)?),
            Command::While(_, _, body) => {
                transfer(command, false, m.join(&cx.call(at, cx.call(body, first)?)?))
            }
        })
    });
    outcome(system, program.root())
}

/// Each node calls its successors.
fn forward<M: Mode<L = Memory>>(program: &Program) -> Outcome {
    let commands = program.0.clone();
    let successors = successors(program);
    let system = System::<M>::new(move |cx, at, m| {
        let Some(&command) = commands.get(at as usize) else { return Ok(m) };
        (0..).zip(&successors[at as usize]).try_fold(Memory::bottom(), |all, (i, &next)| {
            Ok(all.join(&cx.call(next, transfer(command, i == 0, m))?))
        })
    });
    outcome(system, program.root())
}

/// There is no state: each node asks its predecessors for theirs.
fn dataflow(program: &Program) -> Outcome {
    let commands = program.0.clone();
    let root = program.root();
    let mut predecessors = vec![Vec::new(); commands.len() + 1];
    for (from, next) in (0..).zip(successors(program)) {
        (0..).zip(next).for_each(|(i, to)| predecessors[to as usize].push((from, i == 0)));
    }
    let system = System::<StatelessWidening>::new(move |cx, at, m| {
        let initial = if at == root { ZEROS } else { Memory::bottom() };
        predecessors[at as usize].iter().try_fold(initial, |all, &(from, first)| {
            Ok(all.join(&transfer(commands[from as usize], first, cx.call(from, m)?)))
        })
    });
    outcome(system, root + 1)
}

type Style = fn(&Program) -> Outcome;

const STYLES: [(&str, Style); 3] =
    [("textbook", textbook), ("forward", forward::<Forward>), ("dataflow", dataflow)];

#[test]
fn straight_line_code_is_exact_and_cheap() {
    let mut program = Program::default();
    let commands: Vec<u32> = (0..50).map(|_| program.add(Command::Add(0, 2))).collect();
    program.sequence(&commands);
    for (style, solve) in STYLES {
        let outcome = solve(&program);
        assert_eq!(outcome.last.0[0], Range(100, 100), "{style}");
        assert!(outcome.evaluations <= 200, "{style}: {}", outcome.evaluations);
    }
}

#[test]
fn each_loop_in_a_long_sequence_is_narrowed() {
    let mut program = Program::default();
    let loops: Vec<_> = (0..100).map(|i| program.counting_loop(i % VARIABLES, None)).collect();
    program.sequence(&loops.iter().map(|pair| pair.0).collect::<Vec<_>>());
    for ((style, solve), most) in STYLES.into_iter().zip([1_000, 2_500, 2_000]) {
        let outcome = solve(&program);
        for (i, &(_, increment)) in loops.iter().enumerate() {
            assert_eq!((outcome.before)(increment).0[i % VARIABLES], Range(0, 9), "{style} {i}");
        }
        assert_eq!(outcome.last, Memory([Range(10, 10); VARIABLES]), "{style}");
        assert!(outcome.evaluations <= most, "{style}: {}", outcome.evaluations);
    }
}

#[test]
fn nested_loops_keep_their_bounds_at_polynomial_cost() {
    for depth in [2, 4, 8, 12] {
        let mut program = Program::default();
        let (mut whole, innermost) = program.counting_loop(0, None);
        for variable in 1..depth {
            whole = program.counting_loop(variable, Some(whole)).0;
        }
        for (style, solve) in STYLES {
            let outcome = solve(&program);
            assert_eq!((outcome.before)(innermost).0[..depth], vec![Range(0, 9); depth], "{style}");
            assert_eq!(outcome.last.0[depth - 1], Range(10, 10), "{style}");
            let most = 30 * (depth * depth) as u64;
            assert!(outcome.evaluations <= most, "{style} {depth}: {}", outcome.evaluations);
        }
    }
}

/// `while k < 19 do (k := k + 2; inner; if k < 20 then k := k else k := 0)`, nested.
fn wrapping_loops(depth: usize) -> (Program, u32) {
    let mut program = Program::default();
    let (mut whole, innermost) = program.counting_loop(0, None);
    for k in 1..depth {
        let [step, keep, reset] =
            [Command::Add(k, 2), Command::Add(k, 0), Command::Set(k, 0)].map(|c| program.add(c));
        let wrap = program.add(Command::If(k, 20, keep, reset));
        let body = program.sequence(&[step, whole, wrap]);
        let parts = [Command::Set(k, 0), Command::While(k, 19, body)].map(|c| program.add(c));
        let repeated = program.sequence(&parts);
        whole = repeated;
    }
    (program, innermost)
}

#[test]
fn an_inner_loop_forgets_what_the_outer_one_has_narrowed() {
    let (program, innermost) = wrapping_loops(2);
    for (style, solve) in STYLES {
        assert_eq!(
            (solve(&program).before)(innermost).0[..2],
            [Range(0, 9), Range(2, 20)],
            "{style}"
        );
    }
}

#[test]
fn restarts_are_bounded_in_deep_nests() {
    for (style, solve) in STYLES {
        let evaluations = solve(&wrapping_loops(12).0).evaluations;
        assert!(evaluations < 5_000, "{style}: {evaluations}");
    }
}

#[test]
fn a_chain_of_diamonds_is_not_widened() {
    let mut program = Program::default();
    let set = program.add(Command::Set(1, 0));
    let mut commands = vec![set];
    for _ in 0..80 {
        let [one, two] = [1, 2].map(|by| program.add(Command::Add(1, by)));
        commands.push(program.add(Command::If(0, 1, one, two)));
    }
    let whole = program.sequence(&commands);
    let step = program.add(Command::Add(0, 1));
    let body = program.sequence(&[whole, step]);
    program.add(Command::While(0, 5, body));
    for (style, solve) in STYLES {
        let outcome = solve(&program);
        assert!(outcome.evaluations < 2_000, "{style}: {}", outcome.evaluations);
        assert_eq!((outcome.before)(step).0[1], Range(80, 160), "{style}");
    }
}

#[test]
fn calls_to_successors_are_narrowed_also_if_they_are_not_known_to_be_tail_calls() {
    let mut program = Program::default();
    let (inner, _) = program.counting_loop(0, None);
    let loops = [Some(inner), None, None].map(|inner| program.counting_loop(1, inner));
    program.sequence(&loops.map(|pair| pair.0));
    let outcome = forward::<Widening>(&program);
    assert_eq!(outcome.last.0[..2], [Range(0, 10), Range(10, 10)]);
    assert_eq!(loops.map(|(_, increment)| (outcome.before)(increment).0[1]), [Range(0, 9); 3]);
}

#[test]
fn a_procedure_that_is_called_twice_in_a_row_is_widened() {
    let system = System::<Widening>::new(|cx, at, m| match at {
        0 => cx.call(1, cx.call(1, m)?),
        _ => Ok(transfer(Command::Add(0, 1), true, m)),
    });
    assert_eq!(outcome(system, 0).last.0[0], Range(1, INFINITY));
}

#[test]
fn a_point_that_only_a_wide_state_reaches_is_dropped_with_what_it_passed() {
    let system = System::<Widening>::new(|cx, at, m| match at {
        0 => {
            if m.0[0].1 > 100 {
                cx.call(1, m)?;
            }
            cx.call(2, ZEROS)?;
            Ok(m.join(&cx.call(0, transfer(Command::Add(0, 1), true, below(m, 0, 10)))?))
        }
        1 => cx.call(2, m),
        _ => Ok(m),
    });
    assert_eq!(system.call(0, ZEROS).unwrap().0[0], Range(0, 10));
    assert!(!system.is_reached(1));
    assert_eq!((system.pre(1), system.pre(2)), (Memory::bottom(), ZEROS));
}

#[test]
fn a_long_program_needs_no_large_stack() {
    let run = || {
        let mut program = Program::default();
        let commands: Vec<u32> = (0..30_000).map(|_| program.add(Command::Add(0, 1))).collect();
        program.sequence(&commands);
        textbook(&program).last.0[0]
    };
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap();
    assert_eq!(thread.join().unwrap(), Range(30_000, 30_000));
}
