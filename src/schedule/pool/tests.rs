//! Tests of the pool.

use super::*;
use crate::base::meter::MILLI;

fn pool(jobs: usize, weights: &[u64], job: impl Fn(usize) -> Job<()>) -> Pool<()> {
    let mut pool = Pool::new(jobs, &Stop::default());
    for (task, &weight) in weights.iter().enumerate() {
        pool.accounts.push(Account { weight, ..Account::default() });
        pool.add(
            Rank { account: task, task, title: "test", work: 0, weigh: Box::new(|work| work) },
            job(task),
        );
    }
    pool
}

fn busy(_: usize) -> Job<()> {
    Box::new(|meter, tell| {
        for _ in 0..100 {
            meter.tick(5 * MILLI);
            tell(());
        }
    })
}

/// The tasks that speak, up to the first that ends.
fn speakers(mut pool: Pool<()>) -> Vec<usize> {
    let notes = std::iter::from_fn(|| pool.next()).take_while(|(.., note)| !matches!(note, Note::Ended));
    notes.filter(|(.., note)| matches!(note, Note::Message(()))).map(|(task, ..)| task).collect()
}

#[test]
fn turns_follow_the_weights_and_repeat() {
    let log = speakers(pool(1, &[1, 4], busy));
    assert!((20..32).contains(&log.iter().filter(|&&task| task == 0).count()));
    assert_eq!(speakers(pool(1, &[1, 4], busy)), log);
}

#[test]
fn a_job_that_panics_is_reported_and_the_others_go_on() {
    let mut pool =
        pool(1, &[1, 1], |task| if task == 0 { Box::new(|_, _| panic!("on purpose")) } else { busy(task) });
    assert!(matches!(pool.next(), Some((0, _, Note::Panicked(text))) if text == "on purpose"));
    assert_eq!(speakers(pool), [1; 100]);
}

#[test]
fn as_many_jobs_are_busy_at_once_as_it_allows() {
    let barrier = Arc::new(std::sync::Barrier::new(20));
    let meet = |_| -> Job<()> {
        let barrier = barrier.clone();
        Box::new(move |_, _| _ = barrier.wait())
    };
    let mut pool = pool(20, &[1; 20], meet);
    assert_eq!(std::iter::from_fn(|| pool.next()).count(), 20);
}
