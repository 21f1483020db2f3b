//! Models with published answers, as ordinary programs. The benchmarks time them too.

use ControlFlow::{Break, Continue};
use coinstream::prelude::*;

pub fn knuth_yao_die() -> impl Random<Output = u8> {
    let children = [
        [Continue(1), Continue(2)],
        [Continue(3), Continue(4)],
        [Continue(5), Continue(6)],
        [Continue(1), Break(1)],
        [Break(2), Break(3)],
        [Break(4), Break(5)],
        [Continue(2), Break(6)],
    ];
    iterate(0, move |node: usize| flip().map(move |coin| children[node][usize::from(coin)]))
}

/// Whether the gambler reaches `goal`. Each game is a tick.
pub fn gamblers_ruin(start: u32, goal: u32, win: BigRational) -> impl Random<Output = bool> {
    let game = bernoulli(win);
    iterate(start, move |chips| {
        tick().zip(game.clone()).map(move |((), won)| {
            match if won { chips + 1 } else { chips - 1 } {
                0 => Break(false),
                chips if chips == goal => Break(true),
                chips => Continue(chips),
            }
        })
    })
}

fn rotated(size: u32, ring: u32, by: u32) -> u32 {
    (ring << by | ring >> (size - by)) & ((1 << size) - 1)
}

pub fn least_rotation(size: u32, ring: u32) -> u32 {
    (0..size).map(|by| rotated(size, ring, by)).min().unwrap()
}

/// The processes of a ring whose bit equals their neighbour's.
pub fn tokens(size: u32, ring: u32) -> u32 {
    !(ring ^ rotated(size, ring, 1)) & ((1 << size) - 1)
}

/// Herman's self-stabilising ring of `size` bits, until one token is left. Each round is a tick.
pub fn herman(size: u32, start: u32, up_to_rotation: bool) -> impl Random<Output = ()> {
    iterate(start, move |ring| {
        from_fn(move |coins| {
            let mut next = rotated(size, ring, 1);
            let tokens = tokens(size, ring);
            if tokens.count_ones() == 1 {
                return Ok(Break(()));
            }
            tick().run(coins)?;
            for process in (0..size).filter(|process| tokens >> process & 1 == 1) {
                next ^= u32::from(flip().run(coins)?) << process;
            }
            Ok(Continue(if up_to_rotation { least_rotation(size, next) } else { next }))
        })
    })
}

/// Itai and Rodeh's election: rounds, each a tick, until some value is drawn exactly once.
pub fn leader_election(processes: usize, values: u8) -> impl Random<Output = ()> {
    let unique = |drawn: &[u8]| drawn.iter().any(|a| drawn.iter().filter(|b| a == *b).count() == 1);
    tick()
        .zip(uniform(0..values).repeat(processes))
        .until(move |((), drawn)| unique(drawn))
        .map(|_| ())
}

/// Haddad and Monmege's chain, which defeats truncation: whether it ends at 0. Each step is a tick.
pub fn haddad_monmege(n: u32, down: BigRational) -> impl Random<Output = bool> {
    iterate(n, move |at| {
        let coin = bernoulli(if at == n { down.clone() } else { ratio(1, 2) });
        tick()
            .zip(coin)
            .map(move |((), coin)| match coin {
                true if at <= n => at - 1,
                false if at != n => n,
                _ => at + 1,
            })
            .map(move |at| if at % (2 * n) == 0 { Break(at == 0) } else { Continue(at) })
    })
}

pub fn sum_of_dice(dice: u32) -> impl Random<Output = u32> {
    fold(0..dice, 0, |sum, _| uniform(1..=6).map(move |die| sum + die))
}

/// The highest point of a ±1 walk from 0.
pub fn walk_maximum(steps: u32) -> impl Random<Output = i32> {
    let step = |(at, highest): (i32, i32), _| {
        flip().map(move |up| if up { (at + 1, highest.max(at + 1)) } else { (at - 1, highest) })
    };
    fold(0..steps, (0, 0), step).map(|(_, highest)| highest)
}
