//! Solves a total equation on several threads.
//!
//! Each thread has a context of its own and a run of the points. It solves them on demand, as one
//! thread would, and so also solves whatever they need of another run. Nothing is shared but
//! finished values, and a monotone system has one least solution, so the threads agree wherever
//! they overlap. Ids follow the order of the input, in which a run is mostly whole procedures.

use std::any::Any;
use std::{mem, panic, thread};

use super::access::enter;
use super::cells::Slot;
use super::demand::DONE;
use super::{Context, Equation};
use crate::{Options, Result, Show};

/// The fewest points that pay for a thread.
const FEWEST_POINTS: usize = 1 << 12;

/// Makes a context on the thread that calls it.
pub type Fork<'c, C> = Box<dyn FnOnce(&Options) -> C + Send + 'c>;

/// The points of one equation that a thread has solved, with their values.
pub struct Solved<C> {
    table: Box<dyn Any + Send>,
    adopt: fn(&C, Box<dyn Any + Send>),
}

type Table<E, C> = (Vec<<E as Equation<C>>::Point>, Vec<<E as Equation<C>>::Output>);

/// Takes the solution of `E` out of a context that is of no use afterwards.
pub fn solved<E: Equation<C>, C: Context>(cx: &C) -> Solved<C> {
    let unknowns = E::unknowns(cx);
    let points = mem::take(&mut unknowns.points.borrow_mut().points);
    let table: Table<E, C> = (points, unknowns.outputs.borrow_mut().take_unknowns());
    Solved { table: Box::new((table, unknowns.evaluations.get())), adopt: adopt::<E, C> }
}

fn adopt<E: Equation<C>, C: Context>(cx: &C, table: Box<dyn Any + Send>) {
    let table = table.downcast::<(Table<E, C>, u64)>().expect("`solved` has made it");
    let (((points, values), evaluations), unknowns) = (*table, E::unknowns(cx));
    let (mut numbering, mut outputs) =
        (unknowns.points.borrow_mut(), unknowns.outputs.borrow_mut());
    for (point, value) in points.into_iter().zip(values) {
        let number = numbering.intern(point, const { E::INFO.dense });
        numbering.marks[number as usize].tag = DONE;
        *outputs.get_mut(Slot::unknown(number), E::INFO.greatest) = value;
    }
    unknowns.evaluations.update(|count| count + evaluations);
}

/// Does the work of [`everywhere`](super::everywhere) ahead of it, on the threads of `options`.
///
/// `E`, and the equations whose solutions `take` gives, must be monotone, solved on demand, and all
/// that `E` calls. What a thread fails to solve is left unsolved, so that the error is met again in
/// the usual order.
pub fn in_parallel<'c, E, C>(
    cx: &C,
    options: &Options,
    fork: &dyn Fn() -> Fork<'c, C>,
    take: fn(&C) -> Vec<Solved<C>>,
) -> Result<()>
where
    E: Equation<C, Point: Show<C>, State = ()>,
    C: Context,
{
    // A limit on steps is one budget, which threads would each have whole.
    if options.threads.get() == 1 || options.max_steps.is_some() {
        return Ok(());
    }
    let points = E::Point::all(cx).unwrap_or_default();
    let unsolved = points.len().saturating_sub(E::unknowns(cx).points.borrow().points.len());
    let threads = options.threads.get().min(unsolved / FEWEST_POINTS);
    if threads < 2 {
        return Ok(());
    }
    let solve = |cx: &C, run: &[E::Point]| {
        run.iter().try_for_each(|point| enter::<E, C>(cx, point.clone(), ()).map(drop))
    };
    let (own, others) = points.split_at(points.len().div_ceil(threads));
    let mut results = Vec::from_iter(others.chunks(own.len()).map(|_| Vec::new()));
    let jobs = others.chunks(own.len()).zip(&mut results).map(|(run, result)| -> Job<'_> {
        let fork = fork();
        Box::new(move || {
            let cx = fork(options);
            if solve(&cx, run).is_ok() {
                *result = take(&cx);
            }
        })
    });
    beside(jobs.collect(), &|| solve(cx, own))?;
    results.into_iter().flatten().for_each(|solved| (solved.adopt)(cx, solved.table));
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
