//! Alignment across many small pages, against breakpoints, which count calls one by one.

use crate::debugger::{Debugger, Direction, Moment, Motion, Request, StopReason};
use crate::program::{Options, Program, Unattended};

const DEEP: &str = "\
let rec depth (n : Int) : ? =
  if n = 0 then 0
  else
    let below = depth (n - 1) in
    below + 1
let twice (n : Int) : Int =
  let once = depth n in
  once + depth n
;;
twice 40 + twice 3";

fn debugger(machine: &str, merge: bool) -> Debugger {
    let options = Options {
        casts: Some("lazy-d".to_owned()),
        machine: Some(machine.to_owned()),
        merge,
        ..Options::default()
    };
    Program::load("deep.grad", DEEP, &options)
        .unwrap()
        .debug("")
        .debugger
}

/// Where breakpoints on every function, and on the line that each return comes back to, stop.
fn stops(debugger: &mut Debugger) -> Vec<Moment> {
    for spec in ["depth", "twice", "5"] {
        debugger
            .set_breakpoint(Request::parse(spec).unwrap())
            .unwrap();
    }
    let mut stops = Vec::new();
    loop {
        debugger.travel(Motion::Continue, Direction::Forward, 1, &mut Unattended);
        if !matches!(debugger.stop_reason, StopReason::Breakpoint { .. }) {
            return stops;
        }
        stops.push(debugger.moment());
    }
}

#[test]
fn the_nth_stop_of_one_run_matches_the_nth_of_another_in_any_order() {
    let settings = [("vm", true), ("vm", false), ("ecd", true), ("terms", true)];
    let mut rng = fastrand::Rng::with_seed(1);
    for one in settings {
        for other in settings {
            let mut leader = debugger(one.0, one.1);
            let mut follower = debugger(other.0, other.1);
            let mut pairs: Vec<_> = stops(&mut leader)
                .into_iter()
                .zip(stops(&mut follower))
                .collect();
            assert_eq!(pairs.len(), 178);

            rng.shuffle(&mut pairs);
            for (moment, expected) in pairs {
                let whereabouts = leader.whereabouts(moment, &mut Unattended).unwrap();
                let found = follower.counterpart(&whereabouts, &mut Unattended).unwrap();
                assert!(found.is_exact);
                assert_eq!(
                    found.moment, expected,
                    "{one:?} at {moment:?}, on {other:?}"
                );
            }
        }
    }
}

#[test]
fn every_step_matches_itself_in_an_equal_run() {
    for machine in ["vm", "ecd", "terms"] {
        let mut leader = debugger(machine, true);
        let mut follower = debugger(machine, true);
        leader.go_to(u64::MAX, &mut Unattended);
        for step in (0..=leader.step()).rev() {
            let whereabouts = leader
                .whereabouts(Moment::after(step), &mut Unattended)
                .unwrap();
            let found = follower.counterpart(&whereabouts, &mut Unattended).unwrap();
            assert_eq!(found.moment.step, step, "on {machine}");
        }
    }
}
