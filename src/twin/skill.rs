//! How well an estimate matches the truth, and the statistics of such scores over seeds.

/// Sums over pairs of an estimated and a true value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Skill {
    count: f64,
    sums: [f64; 2],
    squares: [f64; 2],
    products: f64,
}

impl FromIterator<(f64, f64)> for Skill {
    fn from_iter<I: IntoIterator<Item = (f64, f64)>>(pairs: I) -> Self {
        let mut skill = Self::default();
        pairs.into_iter().for_each(|(estimate, truth)| skill.add(estimate, truth));
        skill
    }
}

impl Skill {
    pub fn add(&mut self, estimate: f64, truth: f64) {
        self.count += 1.0;
        self.sums = [self.sums[0] + estimate, self.sums[1] + truth];
        self.squares = [self.squares[0] + estimate * estimate, self.squares[1] + truth * truth];
        self.products += estimate * truth;
    }

    pub fn add_fields(&mut self, estimate: &[f32], truth: &[f32]) {
        estimate.iter().zip(truth).for_each(|(&a, &b)| self.add(a.into(), b.into()));
    }

    /// Adds the speeds of two pairs of u and v fields.
    pub fn add_speeds(&mut self, estimate: [&[f32]; 2], truth: [&[f32]; 2]) {
        self.add_fields(&magnitudes(estimate), &magnitudes(truth));
    }

    fn deviations(&self) -> [f64; 2] {
        let variance = |at: usize| self.squares[at] - self.sums[at].powi(2) / self.count;
        [0, 1].map(|at| (variance(at) / self.count).sqrt())
    }

    /// The pattern correlation; 0 if either side is constant.
    pub fn correlation(&self) -> f64 {
        let covariance = (self.products - self.sums[0] * self.sums[1] / self.count) / self.count;
        let scale: f64 = self.deviations().iter().product();
        if scale > 0.0 { covariance / scale } else { 0.0 }
    }

    /// The rms error, in the values' units.
    pub fn error(&self) -> f64 {
        ((self.squares[0] - 2.0 * self.products + self.squares[1]).abs() / self.count).sqrt()
    }

    /// The rms error over the truth's standard deviation.
    pub fn rmse(&self) -> f64 {
        self.error() / self.deviations()[1]
    }
}

/// The skill in the `share` of the pairs whose true values are greatest in size.
pub fn in_extremes(mut pairs: Vec<(f64, f64)>, share: f64) -> Skill {
    pairs.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    pairs.truncate((share * pairs.len() as f64).ceil() as usize);
    pairs.into_iter().collect()
}

/// The length of the vector at each point of a pair of fields.
pub fn magnitudes([u, v]: [&[f32]; 2]) -> Vec<f32> {
    u.iter().zip(v).map(|(u, v)| (u * u + v * v).sqrt()).collect()
}

/// The skill of estimated currents, over all the fields added.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scores {
    pub speed: Skill,
    /// Both components together.
    pub components: Skill,
    variances: f64,
}

impl Scores {
    /// Adds u and v: their estimates, the standard deviations of those, and the truth.
    pub fn add(&mut self, estimate: [&[f32]; 2], spread: [&[f32]; 2], truth: [&[f32]; 2]) {
        self.speed.add_speeds(estimate, truth);
        for part in 0..2 {
            self.components.add_fields(estimate[part], truth[part]);
            self.variances += spread[part].iter().map(|&std| f64::from(std).powi(2)).sum::<f64>();
        }
    }

    /// The rms standard deviation of a component, m/s.
    pub fn spread(&self) -> f64 {
        (self.variances / self.components.count).sqrt()
    }

    /// 1 if the filter is as unsure as it is wrong.
    pub fn spread_over_error(&self) -> f64 {
        self.spread() / self.components.error()
    }

    /// The true rms speed, m/s.
    pub fn true_speed(&self) -> f64 {
        (self.speed.squares[1] / self.speed.count).sqrt()
    }
}

/// The mean of independent samples, and its standard error if there are two or more.
pub fn mean_and_error(samples: &[f64]) -> (f64, Option<f64>) {
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    let squares: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
    (mean, (count > 1.0).then(|| (squares / (count * (count - 1.0))).sqrt()))
}
