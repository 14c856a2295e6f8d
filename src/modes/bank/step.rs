//! The steps themselves. How many numbers they draw depends only on the bank and the step's length.

use super::prepare::{COMPANION_LEN, EXACT_LEN, FOR_EVER, LONGEST, SPEKF_LEN, TABLE_LEN};
use super::{Bank, BankSize, Kind, Scheme};
use crate::modes::table::{COARSE, FINE, FLOOR, Form};
use crate::numerics::random::Streams;
use crate::numerics::simd::{F32s, Simd, Vector};

/// A real and an imaginary part.
type Pair<S> = [F32s<S>; 2];

/// An analysis may throw the hidden damping anywhere; it is brought back within this many
/// standard deviations, where the series for its decay hold.
const WILDEST_DAMPING: f32 = 6.0;

impl Bank<'_> {
    /// Advances the first `state_len()` of `state` by the step that `prepare` put in `step`.
    pub(crate) fn step<S: Simd>(
        &self,
        step: &[f32],
        state: &mut [F32s<S>],
        streams: &mut Streams<S>,
    ) {
        let mut at = BankSize::default();
        while let Some(entry) = self.entries.get(at.processes) {
            let step = &step[at.coefficients..];
            let rest = self.entries[at.processes..].iter();
            let run = rest.take_while(|next| next.kind == entry.kind);
            let count = if entry.kind == Kind::PLAIN {
                let count = run.count();
                step_plain(step, &mut state[at.values..][..2 * count], streams);
                count
            } else if entry.kind == Kind::LAYERED {
                let (count, (upper, lower)) = (run.count(), state.split_at_mut(self.values()));
                let upper = &mut upper[at.values..][..2 * count];
                step_layered(step, upper, &mut lower[at.lower_values..], streams);
                count
            } else {
                self.step_one(&at, step, state, streams);
                1
            };
            at.add(entry.kind, count);
        }
    }

    /// Overwrites the first `state_len()` of `state` with a draw from the equilibrium.
    pub(crate) fn draw<S: Simd>(
        &self,
        amplitude: f64,
        state: &mut [F32s<S>],
        streams: &mut Streams<S>,
    ) {
        state[..self.state_len()].fill(F32s::zero());
        let (mut at, mut step) = (BankSize::default(), [0.0; LONGEST]);
        for entry in self.entries.iter() {
            let start = at;
            at.add(entry.kind, 1);
            entry.prepare(&self.extras[start.extras..at.extras], FOR_EVER, amplitude, &mut step);
            self.step_one(&start, &step, state, streams);
        }
    }

    /// Steps the process `at` a position, whose coefficients start `step`.
    fn step_one<S: Simd>(
        &self,
        at: &BankSize,
        step: &[f32],
        state: &mut [F32s<S>],
        streams: &mut Streams<S>,
    ) {
        vectorized!(S, {
            let kind = self.entries[at.processes].kind;
            let (mean, extras) = self.extras[at.extras..].split_at(kind.mean_len());
            let (mut before, mut centre) = ([F32s::zero(); 2], [F32s::zero(); 2]);
            for part in 0..kind.values() {
                centre[part] = F32s::splat(mean.get(part).copied().unwrap_or(0.0));
                before[part] = state[at.values + part] - centre[part];
            }

            let mut own_streams = *streams;
            let (exact, mut step) = step.split_at(EXACT_LEN);
            let mut after = relax(exact, before, own_streams.normals());
            match kind.scheme() {
                Scheme::Exact => {}
                Scheme::Table(form) => {
                    let table = &extras[..form.entries(kind.values())];
                    after = substep_table(form, table, step, after, &mut own_streams);
                    step = &step[TABLE_LEN..];
                }
                Scheme::Spekf => {
                    let hidden = &mut state[self.values() + self.lower_values() + at.hidden];
                    after = substep_spekf(step, after, hidden, &mut own_streams);
                    step = &step[SPEKF_LEN..];
                }
            }
            if kind.has(Kind::COMPANION) {
                let lower = &mut state[self.values() + at.lower_values..][..2];
                let next = follow(step, [lower[0], lower[1]], before, after, own_streams.normals());
                lower.copy_from_slice(&next);
            }
            for part in 0..kind.values() {
                state[at.values + part] = after[part] + centre[part];
            }
            *streams = own_streams;
        });
    }
}

/// A run of complex, additive processes about zero.
fn step_plain<S: Simd>(step: &[f32], state: &mut [F32s<S>], streams: &mut Streams<S>) {
    vectorized!(S, {
        let mut own_streams = *streams;
        let (steps, modes) = (step.as_chunks::<EXACT_LEN>().0, state.as_chunks_mut::<2>().0);
        for (step, mode) in steps.iter().zip(modes) {
            *mode = relax(step, *mode, own_streams.normals());
        }
        *streams = own_streams;
    });
}

/// A run of such processes with their companions.
fn step_layered<S: Simd>(
    step: &[f32],
    upper: &mut [F32s<S>],
    lower: &mut [F32s<S>],
    streams: &mut Streams<S>,
) {
    vectorized!(S, {
        let mut own_streams = *streams;
        let steps = step.as_chunks::<{ EXACT_LEN + COMPANION_LEN }>().0;
        let modes = upper.as_chunks_mut::<2>().0.iter_mut().zip(lower.as_chunks_mut::<2>().0);
        for (step, (upper, lower)) in steps.iter().zip(modes) {
            let before = *upper;
            *upper = relax(step, before, own_streams.normals());
            *lower = follow(&step[EXACT_LEN..], *lower, before, *upper, own_streams.normals());
        }
        *streams = own_streams;
    });
}

/// Steps a companion, given its upper layer's anomaly `before` and `after` the step.
#[inline(always)]
fn follow<S: Simd>(
    step: &[f32],
    lower: Pair<S>,
    before: Pair<S>,
    after: Pair<S>,
    noise: Pair<S>,
) -> Pair<S> {
    let deviation = F32s::splat(step[6]);
    let own = [noise[0] * deviation, noise[1] * deviation];
    let shared = multiply_add(&step[2..], before, multiply_add(&step[4..], after, own));
    multiply_add(step, lower, shared)
}

/// The complex number that starts `factor`, times `value`, plus `term`.
#[inline(always)]
fn multiply_add<S: Simd>(factor: &[f32], value: Pair<S>, term: Pair<S>) -> Pair<S> {
    let (real, imaginary) = (F32s::splat(factor[0]), F32s::splat(factor[1]));
    [
        real.mul_add(value[0], imaginary.neg_mul_add(value[1], term[0])),
        real.mul_add(value[1], imaginary.mul_add(value[0], term[1])),
    ]
}

/// Decays and turns `value`, and adds `noise`, by the coefficients of an exact step.
#[inline(always)]
fn relax<S: Simd>(step: &[f32], value: Pair<S>, noise: Pair<S>) -> Pair<S> {
    let deviation = F32s::splat(step[2]);
    multiply_add(step, value, [noise[0] * deviation, noise[1] * deviation])
}

/// Exact decay and turn, with the noise that the state had at each substep's start.
#[inline(always)]
fn substep_table<S: Simd>(
    form: Form,
    table: &[f32],
    step: &[f32],
    mut value: Pair<S>,
    streams: &mut Streams<S>,
) -> Pair<S> {
    let inverse_deviation = F32s::splat(step[4]);
    for _ in 0..step[0] as usize {
        let standard = [value[0] * inverse_deviation, value[1] * inverse_deviation];
        let variance = noise_variance(form, table, standard);
        let mut noise = streams.normals();
        for part in 0..2 {
            noise[part] *= variance[part].max(F32s::constant(FLOOR)).sqrt();
        }
        value = relax(&step[1..], value, noise);
    }
    value
}

/// Each part's entry in `table`, at a state in standard deviations.
#[inline(always)]
fn noise_variance<S: Simd>(form: Form, table: &[f32], state: Pair<S>) -> Pair<S> {
    let one = F32s::splat(1.0);
    let mut variance = [one; 2];
    match form {
        Form::Marginal => {
            let middle = F32s::constant(FINE.cells as f64);
            for (part, line) in table.chunks_exact(Form::Marginal.entries(1)).enumerate() {
                let side = F32s::select(state[part].less(F32s::zero()), -one, one);
                variance[part] = FINE.place(state[part]).read(line, middle, side);
            }
        }
        Form::Radial => {
            // Far beyond the table already, and safe to square.
            let far = F32s::splat(1e3);
            let (real, imaginary) = (state[0].abs().min(far), state[1].abs().min(far));
            let radius = real.mul_add(real, imaginary * imaginary).sqrt();
            variance = [FINE.place(radius).read(table, F32s::zero(), one); 2];
        }
        Form::Joint => {
            let places = [COARSE.place(state[0]), COARSE.place(state[1])];
            let line = F32s::constant(COARSE.knots() as f64);
            for (part, square) in table.chunks_exact(Form::Joint.entries(1)).enumerate() {
                let (own, other) = (places[part], places[1 - part]);
                let inner = own.read(square, other.knot * line, one);
                let outer = own.read(square, other.knot.mul_add(line, line), one);
                variance[part] = (outer - inner).mul_add(other.weight, inner);
            }
        }
    }
    variance
}

/// Exact steps of the hidden damping; the mode then steps exactly for its mean over the substep.
#[inline(always)]
fn substep_spekf<S: Simd>(
    step: &[f32],
    mut value: Pair<S>,
    hidden: &mut F32s<S>,
    streams: &mut Streams<S>,
) -> Pair<S> {
    let (step, splat) = (&step[..SPEKF_LEN], F32s::<S>::splat);
    let mut damping = hidden.min(splat(WILDEST_DAMPING)).max(splat(-WILDEST_DAMPING));
    damping = damping.mul_add(splat(step[0]), streams.normals()[0] * splat(step[1]));
    for _ in 0..step[2] as usize {
        let next = damping.mul_add(splat(step[8]), streams.normals()[0] * splat(step[9]));
        let decay = (damping + next).mul_add(splat(0.5 * step[7]), splat(step[6]));
        damping = next;
        // With z the decay: the state keeps exp(−z), and the noise's variance exp(−z) sinh(z) / z.
        let kept =
            decay.polynomial([1.0 / 720.0, -1.0 / 120.0, 1.0 / 24.0, -1.0 / 6.0, 0.5, -1.0, 1.0]);
        let stretch = (decay * decay).polynomial([1.0 / 120.0, 1.0 / 6.0, 1.0]);
        let (deviation, noise) = ((kept * stretch).sqrt(), streams.normals());
        let kept_value = [value[0] * kept, value[1] * kept];
        value = relax(&step[3..], kept_value, [noise[0] * deviation, noise[1] * deviation]);
    }
    *hidden = damping;
    value
}
