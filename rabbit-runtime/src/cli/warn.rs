//! How the readers and writers report what does not end the run.

use crate::Error;

/// Takes a warning: an error that the run goes on from.
pub(super) type Warn<'a> = &'a (dyn Fn(Error) + Sync);
