//! Solves a total equation on several threads.
//!
//! Each thread has a context of its own and a contiguous chunk of the points. It solves them on
//! demand, as one thread would, and so also solves whatever they need of another chunk. Nothing is
//! shared but finished values, and a monotone system has one least solution, so the threads agree
//! wherever they overlap. Ids follow the order of the input, in which a chunk is mostly whole
//! procedures.

use std::any::Any;
use std::rc::Rc;
use std::{mem, panic, thread};

use super::access::enter;
use super::cells::Slot;
use super::demand::DONE;
use super::equation::Definition;
use super::solver::Context;
use crate::{Options, Pointed, Result, Show};

/// The fewest points for which starting a thread is worth its cost.
const FEWEST_POINTS: usize = 1 << 12;

/// Makes a context on the thread that calls it.
pub type Fork<'c, C> = Box<dyn FnOnce(&Options) -> Rc<C> + Send + 'c>;

/// The points of one equation that a thread has solved, with their values.
pub struct Solved<C> {
    tag: u32,
    table: Box<dyn Any + Send>,
    adopt: fn(u32, &C, Box<dyn Any + Send>),
}

struct Table<Point, Output> {
    points: Vec<Point>,
    values: Vec<Output>,
    evaluations: u64,
}

/// Takes the solution of `equation` out of a context that is of no use afterwards.
pub fn solved<E: Definition<C>, C: Context>(equation: E, cx: &C) -> Solved<C> {
    let unknowns = equation.unknowns(cx);
    let table = Table {
        points: mem::take(&mut unknowns.points.borrow_mut().points),
        values: unknowns.outputs.borrow_mut().take_unknowns(),
        evaluations: unknowns.evaluations.get(),
    };
    let adopt = |tag, cx: &C, table| adopt(E::from_tag(tag), cx, table);
    Solved { tag: equation.tag(), table: Box::new(table), adopt }
}

fn adopt<E: Definition<C>, C: Context>(equation: E, cx: &C, table: Box<dyn Any + Send>) {
    let table = table.downcast::<Table<E::Point, E::Output>>().expect("`solved` has made it");
    let Table { points, values, evaluations } = *table;
    let unknowns = equation.unknowns(cx);
    let mut numbering = unknowns.points.borrow_mut();
    let mut outputs = unknowns.outputs.borrow_mut();
    for (point, value) in points.into_iter().zip(values) {
        let number = numbering.intern(point, equation.info(cx).dense);
        numbering.marks[number as usize].tag = DONE;
        *outputs.get_mut(Slot::unknown(number), &equation.outputs(cx)) = value;
    }
    unknowns.evaluations.update(|count| count + evaluations);
}

/// Does the work of [`everywhere`](super::everywhere) ahead of it, on the threads of `options`.
///
/// `equation` may call only itself and the equations whose solutions `take` gives. All of them must
/// be monotone and solved on demand. What a thread fails to solve is left unsolved, so that the
/// error is met again in the usual order.
pub fn in_parallel<'c, E, C>(
    equation: E,
    cx: &C,
    options: &Options,
    fork: &dyn Fn() -> Fork<'c, C>,
    take: &(dyn Fn(&C) -> Vec<Solved<C>> + Sync),
) -> Result<()>
where
    E: Definition<C, Point: Show<E::Domain>> + Sync,
    C: Context,
{
    // Each thread would get the whole limit on steps, so the outcome would depend on their number.
    if options.threads.get() == 1 || options.max_steps.is_some() {
        return Ok(());
    }
    let points = E::Point::all(equation.point_domain(cx)).unwrap_or_default();
    let unsolved = points.len().saturating_sub(equation.unknowns(cx).points.borrow().points.len());
    let threads = options.threads.get().min(unsolved / FEWEST_POINTS);
    if threads < 2 {
        return Ok(());
    }
    let solve = |cx: &C, chunk: &[E::Point]| {
        chunk
            .iter()
            .try_for_each(|point| enter(equation, cx, point.clone(), E::State::bottom()).map(drop))
    };
    let (own, others) = points.split_at(points.len().div_ceil(threads));
    let mut results = Vec::from_iter(others.chunks(own.len()).map(|_| Vec::new()));
    let jobs = others.chunks(own.len()).zip(&mut results).map(|(chunk, result)| -> Job<'_> {
        let fork = fork();
        Box::new(move || {
            let cx = fork(options);
            if solve(&cx, chunk).is_ok() {
                *result = take(&cx);
            }
        })
    });
    beside(jobs.collect(), &|| solve(cx, own))?;
    results.into_iter().flatten().for_each(|solved| (solved.adopt)(solved.tag, cx, solved.table));
    Ok(())
}

type Job<'j> = Box<dyn FnOnce() + Send + 'j>;

/// Runs `own` while each job has a thread. A job for which no thread can be had is not run.
fn beside(jobs: Vec<Job<'_>>, own: &dyn Fn() -> Result<()>) -> Result<()> {
    thread::scope(|scope| {
        let spawn = |job| thread::Builder::new().spawn_scoped(scope, job).ok();
        let threads = Vec::from_iter(jobs.into_iter().filter_map(spawn));
        let result = own();
        for thread in threads {
            thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
        }
        result
    })
}
