//! The real explorer on a pseudo-terminal of 160×48, timed from outside.

use std::path::Path;
use std::time::{Duration, Instant};

use crate::common::pty::Pty;
use crate::{median, median_time, workloads};

const SIZE: (u16, u16) = (160, 48);

/// Waits until nothing has been painted for `quiet`, and gives the time of the last paint.
fn settle(pty: &mut Pty, quiet: Duration) -> Instant {
    let mut last = Instant::now();
    while pty.pump(quiet) {
        last = Instant::now();
    }
    last
}

/// From each `j` to the end of the frame in which the source pane's selection has moved.
fn moves(pty: &mut Pty, what: &str) {
    let source = |screen: &vt100::Screen| screen.rows_formatted(0, 40).skip(2).take(44).collect::<Vec<_>>();
    let step = |_| {
        let (before, start) = (source(pty.terminal.screen()), Instant::now());
        pty.send("j").until("a move", |screen| source(screen) != before);
        settle(pty, Duration::from_millis(3)) - start
    };
    let mut delays: Vec<Duration> = (0..300).map(step).collect();
    delays.sort();
    println!("key to frame, {what}: median {:.1?}, 99th percentile {:.1?}", delays[150], delays[296]);
}

/// From a setting's key to its results, in a fresh explorer so that none are cached.
fn new_results(folder: &Path, key: &str) -> Duration {
    let mut pty = Pty::start(folder, &["tiny.while"], SIZE, &[]);
    settle(pty.expect("entry"), Duration::from_millis(300));
    let header = |screen: &vt100::Screen| screen.rows(0, SIZE.0).next().unwrap();
    let (before, start) = (header(pty.terminal.screen()), Instant::now());
    pty.send(key).until("new results", |screen| header(screen) != before && !header(screen).contains("solving"));
    settle(&mut pty, Duration::from_millis(1)) - start
}

pub fn measure(folder: &Path) {
    std::fs::write(folder.join("example.while"), include_str!("../../examples/fibonacci.while")).unwrap();
    let first = median_time(|| {
        let mut pty = Pty::start(folder, &["example.while"], SIZE, &[]);
        pty.expect("proc fib");
        pty
    });
    println!("start to a frame with the source: {first:.1?}");

    let mut pty = Pty::start(folder, &["large.while"], SIZE, &[]);
    settle(pty.expect("entry"), Duration::from_secs(1));
    moves(&mut pty, "100,000 labels");
    settle(pty.send("L"), Duration::from_secs(1));
    moves(&mut pty, "100,000 labels, in the drawing of the whole program");
    let endless = ["large.while", "--widening", "off", "--max-steps", "1000000000000"];
    pty = Pty::start(folder, &endless, SIZE, &[]);
    moves(pty.expect("steps"), "100,000 labels, while solving");

    std::fs::write(folder.join("tiny.while"), workloads::mixed(1000, 50)).unwrap();
    pty = Pty::start(folder, &["tiny.while", "-a", "combined"], SIZE, &[]);
    settle(pty.expect("entry"), Duration::from_secs(1));
    moves(&mut pty, "`combined` on 1,000 labels");
    for key in ["+", "W", "a", "A"] {
        println!("`{key}` to new results, 1,000 labels: {:.1?}", median([(); 7].map(|()| new_results(folder, key))));
    }
}
