//! Corrects the ensemble with one set of sightings.

use super::ensemble::{Shape, WIND_VALUES, mean};
use super::observe::Observations;
use super::solver::{REGRESSORS, Solver, Staging};
use super::update::Update;
use super::{Config, Engine, Filter, Forecast, Innovations, Outcome, Sighting};
use crate::error::{Error, check};
use crate::filter::Tuning;
use crate::numerics::arena::Arena;

/// Over the members, the share of its lost spread that a remembered state gets back. It has no
/// noise to make up for what chance correlations take, analysis after analysis.
const PAST_RELAXATION: f64 = 40.0;

/// The scratch of an analysis, apart from its observations.
struct Scratch<'a> {
    regressors: &'a mut [f64],
    solver: &'a mut [u8],
}

impl<'a> Scratch<'a> {
    fn carve(arena: &mut Arena<'a>, config: &Config, shape: &Shape) -> Self {
        let regressors = if config.filter == Filter::TwoScale { REGRESSORS } else { 0 };
        Self {
            regressors: arena.take_table(regressors, shape.stride),
            solver: arena.take(Solver::scratch_bytes(config, shape)),
        }
    }
}

pub(super) fn scratch_bytes(config: &Config, shape: &Shape) -> usize {
    Arena::measure(|arena| {
        (Observations::carve(arena, config, shape), Scratch::carve(arena, config, shape))
    })
}

impl Engine<'_> {
    /// Corrects the ensemble with sightings made at about the present time, at most one a floe.
    ///
    /// `outcomes` has the length of `sightings`, and receives what became of each. A floe that
    /// starts here has no velocity until the next [`Engine::advance`], which may be to the present.
    pub fn assimilate(
        &mut self,
        sightings: &[Sighting],
        outcomes: &mut [Outcome],
    ) -> Result<Innovations, Error> {
        self.check_sightings(sightings)?;
        check::length("outcomes", outcomes.len(), sightings.len())?;
        let innovations = self.analyse(sightings, outcomes);
        for (sighting, outcome) in sightings.iter().zip(outcomes) {
            self.follow_up(sighting, outcome);
        }
        Ok(innovations)
    }

    fn analyse(&mut self, sightings: &[Sighting], outcomes: &mut [Outcome]) -> Innovations {
        let Self { config, shape, register, ensemble, .. } = self;
        let mut arena = Arena::new(self.scratch);
        let mut observations = Observations::carve(&mut arena, config, shape);
        let Scratch { regressors, solver } = Scratch::carve(&mut arena, config, shape);
        observations.gather(config, ensemble, register.slots, sightings, outcomes);
        let observed = observations.observed();
        if observed.positions.is_empty() {
            return Innovations::default();
        }
        let (before, inflation) = (self.adapter.adaptation, self.adapter.inflation_at(self.time_s));
        let innovations = self.adapter.learn(
            config,
            self.time_s,
            register.slots,
            &observations,
            sightings,
            outcomes,
        );

        let integrals = &mut ensemble.wind[..WIND_VALUES * shape.stride];
        let broad = integrals.iter().chain(&*ensemble.oceans);
        regressors.iter_mut().zip(broad).for_each(|(regressor, &value)| *regressor = value.into());
        integrals.fill(0.0);

        // What is remembered has had its inflation, and gets no more.
        let remembers = register.oceans.iter().any(|&id| id != 0)
            || register.slots[config.max_floes..].iter().any(|slot| slot.has_position());
        let present = Tuning { inflation: config.inflation * inflation, ..config.tuning() };
        let relaxation = (PAST_RELAXATION / config.members as f64).min(0.5);
        let past = Tuning { inflation: 1.0, relaxation, ..present };
        for (is_past, tuning) in
            [(false, present), (true, past)].into_iter().take(1 + usize::from(remembers))
        {
            let (solver, Staging { rows, shares }) = Solver::prepare(
                &self.workers,
                config,
                shape,
                &tuning,
                &observed,
                regressors,
                solver,
            );
            let mut update = Update {
                config,
                shape,
                workers: &self.workers,
                spectrum: &self.coarse,
                register,
                observations: &observations,
                solver,
                rows,
                shares,
            };
            if is_past { update.past(ensemble) } else { update.present(ensemble) }
        }

        // Through their noise, the largest eddies would take months to feel a new amplitude.
        let factor = (self.adapter.adaptation.ocean_amplitude / before.ocean_amplitude) as f32;
        if config.forecast == Forecast::Stochastic && factor != 1.0 {
            ensemble.for_each_mode_row(shape, &self.workers, &mut [], &|row, _| {
                let centre = mean(row);
                row.iter_mut().for_each(|value| *value = centre + factor * (*value - centre));
            });
        }
        self.recentre_floes();
        innovations
    }
}
