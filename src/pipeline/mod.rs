//! Reads, works on threads, and writes in order, in bounded memory.
//!
//! Every thread does all three: it reads a job, works on it while the bytes are in its own cache,
//! and writes whatever results are next in line. So one thread's reading and writing overlap the
//! others' work, and a short input starts no thread at all.

mod stop;

use std::any::Any;
use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

pub use stop::Stop;

use crate::common::limits::thread_count;
use crate::common::{Error, lock};

/// More would only cost memory.
pub const MOST_THREADS: usize = 256;

/// What follows the job that was just read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    AnyWorker,
    /// The next job needs the state that this one leaves in its worker.
    SameWorker,
    End,
}

/// Runs `read`, a worker and `write` on each job, until the input ends or something fails.
///
/// `read` refills a job. A worker refills an output for `write`.
/// If either fails, what they had done by then is still written. `threads` is 0 for all cores.
/// `stop` should guard the input of `read`. A panic on any thread goes on in the caller's.
pub fn run<Job: Default, Output: Default + Send, Worker>(
    threads: usize,
    stop: &Stop,
    mut read: impl FnMut(&mut Job) -> Result<Next, Error> + Send,
    new_worker: impl Fn() -> Worker + Sync,
    mut write: impl FnMut(&mut Output) -> Result<(), Error> + Send,
) -> Result<(), Error>
where
    Worker: FnMut(&Job, &mut Output) -> Result<(), Error>,
{
    let pipeline = Pipeline {
        new_worker: &new_worker,
        stop,
        reading: Mutex::new(Reading {
            read: &mut read,
            jobs: 0,
            has_ended: false,
            threads,
            started: 1,
        }),
        writing: Mutex::new(Writing {
            write: Some(&mut write),
            written: 0,
            waiting: BTreeMap::new(),
            free: vec![Output::default()],
            error: None,
            panic: None,
        }),
        buffer_freed: Condvar::new(),
    };
    thread::scope(|scope| pipeline.work(scope));
    let mut writing = lock(&pipeline.writing);
    if let Some(panic) = writing.panic.take() {
        panic::resume_unwind(panic);
    }
    writing.error.take().map_or(Ok(()), Err)
}

type ReadJob<'a, Job> = &'a mut (dyn FnMut(&mut Job) -> Result<Next, Error> + Send);
type WriteResult<'a, Output> = &'a mut (dyn FnMut(&mut Output) -> Result<(), Error> + Send);

struct Pipeline<'a, Job, Output, Worker> {
    new_worker: &'a (dyn Fn() -> Worker + Sync),
    stop: &'a Stop,
    reading: Mutex<Reading<'a, Job>>,
    writing: Mutex<Writing<'a, Output>>,
    buffer_freed: Condvar,
}

struct Reading<'a, Job> {
    read: ReadJob<'a, Job>,
    jobs: u64,
    has_ended: bool,
    threads: usize,
    started: usize,
}

struct Writing<'a, Output> {
    /// `None` while a thread is using it.
    write: Option<WriteResult<'a, Output>>,
    written: u64,
    /// Results that finished before their turn, by job number.
    waiting: BTreeMap<u64, (Output, Result<(), Error>)>,
    /// A job cannot start without one of these, which is what bounds the memory.
    free: Vec<Output>,
    error: Option<Error>,
    /// The scope would put a message of its own in place of this.
    panic: Option<Box<dyn Any + Send>>,
}

impl<Job: Default, Output: Default + Send, Worker> Pipeline<'_, Job, Output, Worker>
where
    Worker: FnMut(&Job, &mut Output) -> Result<(), Error>,
{
    fn work<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        if let Err(panic) = panic::catch_unwind(AssertUnwindSafe(|| self.take_jobs(scope))) {
            let mut writing = lock(&self.writing);
            writing.panic.get_or_insert(panic);
            self.stop_all(writing);
        }
    }

    /// It takes the lock so that no thread can miss the news between its check and its wait.
    fn stop_all(&self, _writing: MutexGuard<Writing<Output>>) {
        self.stop.set();
        self.buffer_freed.notify_all();
    }

    fn take_jobs<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let (mut job, mut worker) = (Job::default(), (self.new_worker)());
        let mut kept_input = None;
        loop {
            let mut reading = kept_input.take().unwrap_or_else(|| lock(&self.reading));
            if reading.has_ended || self.reading.is_poisoned() {
                return;
            }
            // Every earlier job has its buffer already, so this wait always ends.
            let Some(mut result) = self.free_buffer() else {
                return;
            };
            let number = reading.jobs;
            reading.jobs += 1;
            let next = (reading.read)(&mut job);
            if self.stop.is_set() {
                return;
            }
            match next {
                Ok(Next::AnyWorker) => {
                    self.add_thread(&mut reading, scope);
                    drop(reading);
                }
                Ok(Next::SameWorker) => kept_input = Some(reading),
                Ok(Next::End) | Err(_) => {
                    reading.has_ended = true;
                    drop(reading);
                }
            }
            let status = worker(&job, &mut result).and(next.map(drop));
            self.deliver(number, result, status);
        }
    }

    fn add_thread<'scope>(
        &'scope self,
        reading: &mut Reading<Job>,
        scope: &'scope Scope<'scope, '_>,
    ) {
        reading.threads = thread_count(reading.threads);
        if reading.started < reading.threads.min(MOST_THREADS) {
            reading.started += 1;
            // A spare buffer for every two threads lets one move on while its result waits.
            let buffers = 2 - reading.started % 2;
            lock(&self.writing)
                .free
                .extend((0..buffers).map(|_| Output::default()));
            // If the system refuses a thread, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, || self.work(scope));
        }
    }

    /// Waits for a buffer, unless the pipeline has stopped.
    fn free_buffer(&self) -> Option<Output> {
        let is_blocked =
            |writing: &mut Writing<Output>| writing.free.is_empty() && !self.stop.is_set();
        let waited = self
            .buffer_freed
            .wait_while(lock(&self.writing), is_blocked);
        let mut writing = waited.unwrap_or_else(PoisonError::into_inner);
        writing.free.pop().filter(|_| !self.stop.is_set())
    }

    /// Queues a result. Unless another thread is writing, it then writes all that are due.
    fn deliver(&self, number: u64, result: Output, status: Result<(), Error>) {
        let mut writing = lock(&self.writing);
        writing.waiting.insert(number, (result, status));
        let Some(write) = writing.write.take() else {
            return;
        };
        loop {
            let due = writing.written;
            let Some((mut result, status)) = writing.waiting.remove(&due) else {
                writing.write = Some(write);
                return;
            };
            drop(writing);
            let outcome = write(&mut result).and(status);
            writing = lock(&self.writing);
            writing.written += 1;
            writing.free.push(result);
            if let Err(error) = outcome {
                writing.error = Some(error);
                return self.stop_all(writing);
            }
            self.buffer_freed.notify_one();
        }
    }
}
