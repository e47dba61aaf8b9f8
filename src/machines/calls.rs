//! The program's own calls, on a machine whose dump does not show them.
//!
//! The VM's dump has one frame for each call that waits. The other machines differ: ZINC pushes a
//! frame for every subterm, the term machine for every operator, and all of them drop the main
//! program when it ends in a call. So they keep a [`CallStack`] beside the dump. No rule reads it.
//!
//! It needs only two notices. When a function's body is entered, the call is a tail call if the
//! caller has left no frame on the dump, and otherwise a new one. When the dump falls below where it
//! was then, that call has returned.

use super::dump::Dump;
use super::environment::Environment;
use super::{Activation, Address, CallKind, CallStackEntry, Frame};
use crate::runtime::Value;

/// A place in the code, with the variables that are in scope there.
#[derive(Clone, Copy)]
pub struct Site {
    pub address: Address,
    pub environment: Environment,
}

/// A call that has not returned.
#[derive(Clone, Copy)]
pub struct OpenCall {
    /// Where its caller waits.
    pub site: Site,
    /// How many frames of the dump are its callers'.
    frames_below: usize,
    /// How many entries of the dump lie under those that belong to it.
    entries_below: usize,
}

#[derive(Clone, Default)]
pub struct CallStack {
    /// The first was made by the main program.
    calls: Vec<OpenCall>,
}

impl CallStack {
    /// The number of calls that wait.
    pub fn depth(&self) -> usize {
        self.calls.len()
    }

    pub fn innermost(&self) -> Option<OpenCall> {
        self.calls.last().copied()
    }

    /// The kind of a call that is made with this many frames on the dump. The main program is never
    /// replaced.
    pub fn kind_of_call(&self, frames: usize) -> CallKind {
        match self.calls.last() {
            Some(current) if frames == current.frames_below => CallKind::Tail,
            _ => CallKind::Nested,
        }
    }

    /// Notes that a function's body is entered, by a call at `site`.
    #[inline(always)]
    pub fn enter<F: Copy>(&mut self, site: Site, dump: &Dump<F>) {
        if self.kind_of_call(dump.caller_count()) == CallKind::Tail {
            return;
        }
        let casts_on_top = (0..).take_while(|&depth| dump.cast_at(depth).is_some());
        self.calls.push(OpenCall {
            site,
            frames_below: dump.caller_count(),
            entries_below: dump.depth() - casts_on_top.count(),
        });
    }

    /// Notes that a frame has been taken off the dump. Gives whether a call has thereby returned.
    #[inline(always)]
    pub fn popped<F: Copy>(&mut self, dump: &Dump<F>) -> bool {
        let has_returned = |call: &mut OpenCall| dump.caller_count() < call.frames_below;
        self.calls.pop_if(has_returned).is_some()
    }

    /// Notes that all but the first `depth` calls have returned.
    pub fn return_to(&mut self, depth: usize) {
        self.calls.truncate(depth);
    }

    /// Where `frame` waits, if it is a caller.
    pub fn site_of(&self, frame: Frame) -> Option<Site> {
        let Frame::Caller(depth) = frame else {
            return None;
        };
        Some(self.calls.get(depth)?.site)
    }

    /// The main program, if it has made a call that has not returned.
    pub fn main(&self) -> Option<Activation> {
        Some(self.calls.first()?.caller(0))
    }

    pub fn visit(&mut self, visitor: &mut impl FnMut(&mut Value)) {
        for call in &mut self.calls {
            visitor(call.site.environment.as_root());
        }
    }

    /// What waits under the current call, innermost first.
    pub fn entries<'a, F: Copy>(
        &'a self,
        dump: &'a Dump<F>,
    ) -> impl Iterator<Item = CallStackEntry> + 'a {
        let calls = self.calls.iter().enumerate().rev();
        calls.flat_map(move |(depth, call)| call.entries(depth, dump, dump.depth()))
    }
}

impl OpenCall {
    /// The casts that wait for this call's result, and then its caller. Only the first `dump_depth`
    /// entries of the dump are looked at.
    pub fn entries<F: Copy>(
        self,
        depth: usize,
        dump: &Dump<F>,
        dump_depth: usize,
    ) -> impl Iterator<Item = CallStackEntry> {
        let cast_at = move |index| {
            let (cast, place) = dump.cast_at(dump.depth().checked_sub(index + 1)?)?;
            Some(CallStackEntry::Cast { cast, place })
        };
        let own = self.entries_below..dump_depth;
        let cast_count = own.clone().map_while(cast_at).count();
        let casts = own.take(cast_count).rev().filter_map(cast_at);
        casts.chain([CallStackEntry::Call(self.caller(depth))])
    }

    fn caller(self, depth: usize) -> Activation {
        Activation {
            frame: Frame::Caller(depth),
            point: self.site.address.into(),
            depth,
            dump_index: self.entries_below.checked_sub(1),
        }
    }
}
