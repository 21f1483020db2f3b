//! Strongly connected components, by Tarjan's algorithm without recursion.

/// The components, one after another.
pub(super) struct Components {
    states: Vec<usize>,
    /// Where each component starts, and where the last ends. Sinks come first.
    borders: Vec<usize>,
}

impl Components {
    pub fn iter(&self) -> impl Iterator<Item = &[usize]> {
        self.borders.windows(2).rev().map(|border| &self.states[border[0]..border[1]])
    }
}

const UNSEEN: usize = usize::MAX;
const FINISHED: usize = usize::MAX - 1;

/// The components of a graph in which every state is reachable from state 0.
pub(super) fn in_topological_order<I: Iterator<Item = usize>>(
    count: usize,
    successors: impl Fn(usize) -> I,
) -> Components {
    let mut components = Components { states: Vec::with_capacity(count), borders: vec![0] };
    // The states of unfinished components, and for each the earliest of them that it reaches.
    let (mut open, mut earliest) = (vec![0], vec![UNSEEN; count]);
    earliest[0] = 0;
    let mut calls = vec![(0, 0, successors(0))];
    while let Some((state, place, pending)) = calls.last_mut() {
        let (state, place) = (*state, *place);
        match pending.next() {
            Some(next) if earliest[next] == UNSEEN => {
                earliest[next] = open.len();
                calls.push((next, open.len(), successors(next)));
                open.push(next);
            }
            Some(next) => earliest[state] = earliest[state].min(earliest[next]),
            None => {
                calls.pop();
                if earliest[state] == place {
                    open[place..].iter().for_each(|&member| earliest[member] = FINISHED);
                    components.states.extend(open.drain(place..));
                    components.borders.push(components.states.len());
                } else if let Some(&(caller, ..)) = calls.last() {
                    earliest[caller] = earliest[caller].min(earliest[state]);
                }
            }
        }
    }
    components
}
