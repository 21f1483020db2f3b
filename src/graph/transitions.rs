//! Small graphs, written out.

use itertools::{Itertools, iproduct};
use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::{Graph, check_size, check_vertex};
use crate::Result;
use crate::digits::{Brief, word_at};
use crate::error::ensure;
use crate::pmf::{Fraction, Weight};

/// The exact transition matrix of a small graph, from [`Graph::transitions`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transitions {
    degree: Weight,
    /// How many labels lead from each vertex to each vertex.
    edges: Vec<Vec<Weight>>,
}

impl Transitions {
    pub(super) fn list(graph: &(impl Graph + ?Sized)) -> Result<Self> {
        let (vertices, degree) = (graph.vertices(), graph.degree());
        check_size(&vertices)?;
        let count = vertices.to_usize().unwrap_or(usize::MAX);
        ensure!(
            count <= 4096 && degree.bits() + libm::log2(count as f64) <= 26.0,
            Limit,
            "a graph of {} vertices and degree {degree} is past the limit of 4096 vertices and 2^26 edges",
            Brief(&vertices)
        );
        let (degree, mut edges) = (degree.to_word()?, vec![vec![Weight::ZERO; count]; count]);
        for (from, label) in iproduct!(0..count, 0..degree) {
            let to = graph.step(&label.into(), &from.into())?;
            check_vertex(&to, &vertices)?;
            edges[from][word_at(&to, 0) as usize] += &Weight::ONE;
        }
        Ok(Self { degree: degree.into(), edges })
    }

    pub(super) fn power(&self, steps: u64) -> Result<Self> {
        let (count, bits) = (self.vertices(), (self.degree.big().bits() - 1) * steps);
        ensure!(bits <= 1024, Limit, "a power of degree 2^{bits} is past the limit of 2^1024");
        let identity = (0..count)
            .map(|from| (0..count).map(|to| u64::from(from == to).into()).collect())
            .collect();
        let mut power = Self { degree: Weight::ONE, edges: identity };
        for bit in (0..u64::BITS - steps.leading_zeros()).rev() {
            power = power.followed_by(&power);
            if steps >> bit & 1 == 1 {
                power = power.followed_by(self);
            }
        }
        Ok(power)
    }

    fn followed_by(&self, next: &Self) -> Self {
        let row = |first: &Vec<Weight>| {
            let mut sums = vec![Weight::ZERO; first.len()];
            for (ways, onward) in first.iter().zip(&next.edges).filter(|(ways, _)| !ways.is_zero())
            {
                sums.iter_mut().zip(onward).for_each(|(sum, more)| sum.add_product(ways, more));
            }
            sums
        };
        Self { degree: &self.degree * &next.degree, edges: self.edges.iter().map(row).collect() }
    }

    /// The number of vertices.
    pub fn vertices(&self) -> usize {
        self.edges.len()
    }

    /// How many labels lead from one vertex to another: none if either is not a vertex.
    pub fn edges(&self, from: usize, to: usize) -> BigUint {
        self.edges
            .get(from)
            .and_then(|row| row.get(to))
            .map_or(BigUint::ZERO, |count| count.big().into_owned())
    }

    /// The probability that a uniform label leads from one vertex to another.
    pub fn prob(&self, from: usize, to: usize) -> BigRational {
        Fraction::new(self.edges(from, to).into(), self.degree.clone()).to_rational()
    }

    /// Whether as many labels lead from u to v as from v to u, for all u and v.
    pub fn is_undirected(&self) -> bool {
        (0..self.vertices()).array_combinations().all(|[u, v]| self.edges[u][v] == self.edges[v][u])
    }

    /// The least number of edges that leave a set of at most half the vertices, for each vertex of
    /// the set; 0 for a single vertex. It tries every set, so the limit is 20 vertices.
    pub fn edge_expansion(&self) -> Result<BigRational> {
        let count = self.vertices();
        ensure!(count <= 20, Limit, "edge expansion takes at most 20 vertices, not {count}");
        let mut fewest: Vec<Option<Weight>> = vec![None; count / 2];
        for set in (1u32..1 << count).filter(|set| set.count_ones() as usize <= count / 2) {
            let side = |inside| (0..count).filter(move |vertex| (set >> vertex & 1 == 1) == inside);
            let leaving: Weight =
                iproduct!(side(true), side(false)).map(|(from, to)| &self.edges[from][to]).sum();
            let best = &mut fewest[set.count_ones() as usize - 1];
            *best = best.take().into_iter().chain([leaving]).min();
        }
        let by_size = fewest.into_iter().flatten().zip(1u64..);
        Ok(by_size
            .map(|(leaving, size)| Fraction::new(leaving, size.into()).to_rational())
            .min()
            .unwrap_or_default())
    }

    /// The graph in Graphviz's DOT language. Parallel edges are one edge, labelled with their
    /// number.
    pub fn to_dot(&self) -> String {
        let undirected = self.is_undirected();
        let (kind, arrow) = if undirected { ("graph", "--") } else { ("digraph", "->") };
        let pairs = iproduct!(0..self.vertices(), 0..self.vertices())
            .filter(|(from, to)| !undirected || from <= to);
        let lines = pairs.filter(|&(from, to)| !self.edges[from][to].is_zero());
        let mut lines = lines
            .map(|(from, to)| format!("  {from} {arrow} {to} [label={}];\n", self.edges(from, to)));
        format!("{kind} {{\n{}}}\n", lines.join(""))
    }
}

#[cfg(feature = "spectrum")]
impl Transitions {
    /// λ₂: the largest eigenvalue after one copy of 1, or 0 for a single vertex. It is computed in
    /// floats, and a directed graph is an error.
    pub fn lambda_2(&self) -> Result<f64> {
        Ok(self.nontrivial_eigenvalues()?.pop().unwrap_or(0.0))
    }

    /// λ: the same by absolute value, which is what [`Graph::lambda`] bounds.
    pub fn lambda_abs(&self) -> Result<f64> {
        Ok(self.nontrivial_eigenvalues()?.into_iter().map(f64::abs).fold(0.0, f64::max))
    }

    fn nontrivial_eigenvalues(&self) -> Result<Vec<f64>> {
        ensure!(
            self.is_undirected(),
            InvalidParameter,
            "the graph is directed, so its eigenvalues may not be real"
        );
        let entry = |from: usize, to: usize| match self.edges[from][to] {
            Weight::Small(0) => 0.0,
            _ => self.prob(from, to).to_f64().unwrap_or(0.0),
        };
        let matrix = nalgebra::DMatrix::from_fn(self.vertices(), self.vertices(), entry);
        let mut eigenvalues =
            matrix.symmetric_eigenvalues().iter().copied().sorted_by(f64::total_cmp).collect_vec();
        eigenvalues.pop();
        Ok(eigenvalues)
    }
}
