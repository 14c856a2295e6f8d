//! How an analysis reads and writes an ensemble, whatever its layout and precision.

use super::problem::{Site, Sizes};
use crate::numerics::simd::Real;

/// One job's sites. Used as a trait object, so that the kernels are compiled once.
pub(super) trait Columns {
    fn sites(&self) -> usize;
    fn site(&self, site: usize) -> Site;
    /// How many of the host's points a site stands for.
    fn points(&self, _site: usize) -> usize {
        1
    }
    fn variables(&self, site: usize) -> usize;
    fn read(&self, site: usize, variable: usize, members: &mut [f64]);
    fn write(&mut self, site: usize, variable: usize, members: &[f64]);
}

/// Sites stored as `[site][variable][stride]`.
pub(super) struct Rows<'a, T> {
    rows: &'a mut [T],
    sites: &'a (dyn Fn(usize) -> Site + Sync),
    first_site: usize,
    variables: usize,
    stride: usize,
}

impl<'a, T: Real> Rows<'a, T> {
    /// Cuts `rows` into jobs.
    pub(super) fn jobs(
        sizes: &Sizes,
        sites: &'a (dyn Fn(usize) -> Site + Sync),
        variables: usize,
        stride: usize,
        rows: &'a mut [T],
    ) -> impl Iterator<Item = Self> + Send + use<'a, T> {
        let count = rows.len().checked_div(variables * stride).unwrap_or(0);
        let length = sizes.job_length(count);
        let whole = &mut rows[..count * variables * stride];
        whole.chunks_mut((length * variables * stride).max(1)).enumerate().map(
            move |(job, rows)| Self { rows, sites, first_site: job * length, variables, stride },
        )
    }
}

impl<T: Real> Columns for Rows<'_, T> {
    fn sites(&self) -> usize {
        self.rows.len() / (self.variables * self.stride)
    }

    fn site(&self, site: usize) -> Site {
        (self.sites)(self.first_site + site)
    }

    fn variables(&self, _: usize) -> usize {
        self.variables
    }

    fn read(&self, site: usize, variable: usize, members: &mut [f64]) {
        let row = &self.rows[(site * self.variables + variable) * self.stride..];
        members.iter_mut().zip(row).for_each(|(member, value)| *member = value.to_f64());
    }

    fn write(&mut self, site: usize, variable: usize, members: &[f64]) {
        let row = &mut self.rows[(site * self.variables + variable) * self.stride..];
        row.iter_mut().zip(members).for_each(|(value, &member)| *value = T::from_f64(member));
    }
}
