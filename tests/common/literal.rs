//! The standard expander by its formulas: the twin of the fast one, in tests and benchmarks.

use coinstream::BigUint;

pub struct Standard {
    vertices: BigUint,
    side: BigUint,
    square: BigUint,
    steps: usize,
}

impl Standard {
    pub fn new(vertices: &BigUint, steps: usize) -> Self {
        let side = (vertices - 1u8).sqrt() + 1u8;
        Self { vertices: vertices.clone(), square: &side * &side, side, steps }
    }

    pub fn step(&self, label: &BigUint, vertex: &BigUint) -> BigUint {
        let digits = label.to_radix_le(16).into_iter().chain(std::iter::repeat(0)).take(self.steps);
        digits.fold(vertex.clone(), |vertex, digit| match digit.checked_sub(8) {
            None => self.margulis(digit, &vertex) % &self.vertices,
            Some(digit) if &vertex + &self.vertices < self.square => {
                self.margulis(digit, &(vertex + &self.vertices)) % &self.vertices
            }
            Some(_) => vertex,
        })
    }

    fn margulis(&self, label: u8, vertex: &BigUint) -> BigUint {
        let side = &self.side;
        let (x, y) = (vertex % side, vertex / side);
        let shear = |moved: &BigUint, fixed: &BigUint| {
            let by = fixed * 2u8 + label / 2 % 2;
            (if label < 4 { moved + by } else { moved + side * 2u8 - by }) % side
        };
        if label.is_multiple_of(2) { shear(&x, &y) + side * y } else { side * shear(&y, &x) + x }
    }
}
