//! Nothing is dropped in silence: breakpoints and watches go on into another run.

use castscope::{Console, Direction, Motion};
use fastrand::Rng;
use proptest::prelude::*;

use super::mirror::{any_breakpoint, stops_of};
use super::sample::{ALL_SAMPLES, SAMPLES_WITH_CELLS};
use super::subject::{Subject, check_law, command};
use super::term::Dialect;
use super::watches::{changes_seen, check_both_ways, set_watch};
use crate::support::load;
use crate::workspace::Workspace;

/// A command that starts the run again, and the setting that it then has.
fn any_restart(subject: &Subject, rng: &mut Rng) -> (String, String) {
    let setting = subject.setting;
    let has_coercions = matches!(subject.sample.dialect, Dialect::References | Dialect::Grift);
    match rng.u32(..3) {
        0 if has_coercions => ("casts eager-d".to_owned(), format!("{setting} eager-d")),
        1 => ("merging off".to_owned(), format!("{setting} unmerged")),
        _ => {
            let other = rng.choice(subject.sample.settings()).unwrap();
            let machine = other.split(' ').next().unwrap();
            (format!("machine {machine}"), format!("{setting} {machine}"))
        }
    }
}

#[test]
fn breakpoints_stop_after_a_restart_as_if_they_had_been_set_there() {
    check_law(150, &ALL_SAMPLES, &["stop"], |subject| {
        let sample = subject.sample;
        let mut rng = subject.rng();
        let (restart, setting) = any_restart(subject, &mut rng);
        let mut console = subject.debug();
        let mut fresh = load(sample.file_name(), &sample.source, &setting).debug("");

        let mut breakpoints = Vec::new();
        for _ in 0..4 {
            let breakpoint = any_breakpoint(subject, &mut rng);
            // An address or a cast may name something on only one of the machines.
            let is_portable = !breakpoint.contains('*') && !breakpoint.contains("cast:");
            if is_portable && console.execute(&breakpoint).is_ok() {
                command(&mut fresh, &breakpoint)?;
                breakpoints.push(breakpoint);
            }
        }
        command(&mut console, "continue 2")?;
        command(&mut console, &restart)?;

        let expected = stops_of(&mut fresh, Motion::Continue, Direction::Forward);
        let seen = stops_of(&mut console, Motion::Continue, Direction::Forward);
        prop_assert_eq!(&seen, &expected, "{:?}, `{}`", breakpoints, restart);
        subject.cover("stop", !seen.is_empty());
        Ok(())
    });
}

#[test]
fn a_watch_goes_on_after_a_restart_or_is_named() {
    let wanted = ["top-level change", "local"];
    check_law(300, &SAMPLES_WITH_CELLS, &wanted, |subject| {
        let Some(mut watch) = set_watch(subject)? else {
            return Ok(());
        };
        let console = &mut watch.console;
        let (restart, _) = any_restart(subject, &mut subject.rng());
        let reply = command(console, &restart)?;
        if watch.is_top_level {
            prop_assert_eq!(reply.lines().count(), 1, "{}", reply);
            subject.cover("top-level change", !watch.changes.is_empty());
            return check_both_ways(console, &watch.changes);
        }

        // It follows the first call with its variable, and that is the same on every machine.
        prop_assert!(reply.contains("follows the first call"), "{reply}");
        let changes = changes_seen(console, Direction::Forward)?;
        check_both_ways(console, &changes)?;
        command(console, "machine vm")?;
        check_both_ways(console, &changes)
    });
}

/// The line and the function of each stop of `continue`.
fn places(console: &mut Console) -> Vec<(usize, String)> {
    let stops = stops_of(console, Motion::Continue, Direction::Forward);
    let places = stops.into_iter().map(|(cursor, _)| cursor.place);
    let line_and_function = |place: castscope::SourcePlace| (place.position.line, place.function);
    places.map(line_and_function).collect()
}

#[test]
fn a_breakpoint_follows_its_line_through_a_reload_and_is_named_if_it_moves() {
    check_law(100, &ALL_SAMPLES, &["moved", "stayed"], |subject| {
        let sample = subject.sample;
        let mut rng = subject.rng();
        let workspace = Workspace::new().with_file(sample.file_name(), &sample.source);
        let path = workspace.path(sample.file_name());
        let mut console = subject.debug();
        command(&mut console, &format!("open {}", path.display()))?;

        let line = rng.choice(subject.lines()).unwrap();
        command(&mut console, &format!("break {line}"))?;
        let mut expected = places(&mut console);

        let mut lines: Vec<&str> = sample.source.lines().collect();
        let lines_before = rng.usize(..lines.len());
        let added = rng.usize(1..4);
        lines.splice(lines_before..lines_before, vec![""; added]);
        std::fs::write(&path, lines.join("\n")).unwrap();
        for (line, _) in &mut expected {
            if *line > lines_before {
                *line += added;
            }
        }

        let reply = command(&mut console, "reload")?;
        let has_moved = line > lines_before;
        let notice = format!("has moved from line {line} to line {}", line + added);
        prop_assert_eq!(
            reply.contains(&notice),
            has_moved,
            "line {}: {}",
            line,
            reply
        );
        prop_assert_eq!(
            reply.lines().count(),
            1 + usize::from(has_moved),
            "{}",
            reply
        );
        prop_assert_eq!(places(&mut console), expected);
        subject.cover(if has_moved { "moved" } else { "stayed" }, true);
        Ok(())
    });
}
