//! Normal equations of a few dozen unknowns.

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums, so that the compiler may vectorise them.
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The lower triangle of AᵀA, for A given by columns.
pub(super) fn gram(columns: &[Vec<f64>]) -> Vec<Vec<f64>> {
    (0..columns.len())
        .map(|row| columns[..=row].iter().map(|column| dot(&columns[row], column)).collect())
        .collect()
}

/// The factor L of LLᵀ = G + ridge·I.
#[derive(Debug)]
pub(super) struct Cholesky(Vec<Vec<f64>>);

impl Cholesky {
    /// None unless that matrix is positive definite.
    pub fn new(gram: &[Vec<f64>], ridge: f64) -> Option<Self> {
        let mut factor: Vec<Vec<f64>> = Vec::with_capacity(gram.len());
        for (index, given) in gram.iter().enumerate() {
            let mut row = Vec::with_capacity(index + 1);
            for (column, above) in factor.iter().enumerate() {
                row.push((given[column] - dot(&row, &above[..column])) / above[column]);
            }
            let pivot = given[index] + ridge - dot(&row, &row);
            row.push(Some(pivot.sqrt()).filter(|root| *root > 0.0 && root.is_finite())?);
            factor.push(row);
        }
        Some(Self(factor))
    }

    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let mut solution = right.to_vec();
        for (index, row) in self.0.iter().enumerate() {
            solution[index] = (solution[index] - dot(&row[..index], &solution[..index])) / row[index];
        }
        for (index, row) in self.0.iter().enumerate().rev() {
            solution[index] /= row[index];
            let known = solution[index];
            solution[..index].iter_mut().zip(row).for_each(|(earlier, factor)| *earlier -= factor * known);
        }
        solution
    }
}

/// The factors on `columns` that best give `values`, each drawn towards 0 by `ridge`.
pub(super) fn regress(columns: &[Vec<f64>], values: &[f64], ridge: f64) -> Option<Vec<f64>> {
    let right: Vec<f64> = columns.iter().map(|column| dot(column, values)).collect();
    Some(Cholesky::new(&gram(columns), ridge)?.solve(&right))
}
