// A program that calls every function in the first released header, which lies beside it. Neither
// may ever change: every later library of its version must run it. It checks behaviour, not digits.

#include "nilas.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static nilas_error error;

#define EXPECT(claim) \
  ((claim) ? (void)0 : (printf("line %d: %s (%s)\n", __LINE__, #claim, error.message), exit(1)))
#define OK(call) EXPECT((call) == NILAS_OK)

// Exactly one struct's bytes, so that Valgrind sees a library that goes beyond them.
#define NEW(type) ((type *)calloc(1, sizeof(type)))

#define FREE(...) \
  do { \
    void *owned[] = {__VA_ARGS__}; \
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) free(owned[i]); \
  } while (0)

enum { BUOYS = 9, SAMPLES = 400 };
static const double DAY_S = 86400.0, TAU = 6.283185307179586, ZERO = 0.0;

static int is_near(double found, double expected, double share) {
  return fabs(found - expected) <= share * fabs(expected);
}

static nilas_field *uniform_field(const double *u, const double *v) {
  nilas_field *field = NEW(nilas_field);
  *field = (nilas_field){sizeof *field, &ZERO, 1, &ZERO, 1, &ZERO, 1, u, 1, v, 1};
  return field;
}

// Buoys in calm air drift east at 0.1 m/s: the engine must find that current.
static void engine_finds_a_uniform_current(void) {
  nilas_engine_config *config = NEW(nilas_engine_config);
  nilas_sighting *sightings = calloc(BUOYS, sizeof *sightings);
  nilas_outcome *outcomes = calloc(BUOYS, sizeof *outcomes);
  nilas_innovations *innovations = NEW(nilas_innovations);
  nilas_field *calm = uniform_field(&ZERO, &ZERO);
  nilas_engine *engine;
  int64_t bytes, points;

  OK(nilas_engine_config_default(100e3, config, sizeof *config, &error));
  EXPECT(config->struct_size == sizeof *config && config->box_m == 100e3 && config->periodic == 1);
  config->members = 32;
  config->mean_current_std = 0.1;
  config->wind_error = 0.1;
  config->wind_variation = 0.0;
  config->taper.length_m = 100e3;
  OK(nilas_engine_workspace_bytes(config, NULL, 0, &bytes, &error));
  void *workspace = malloc((size_t)bytes);
  OK(nilas_engine_init(config, NULL, 0, workspace, bytes, &engine, &points, &error));
  for (int i = 0; i < BUOYS; i++) {
    OK(nilas_engine_add_floe(engine, NILAS_SHAPE_POINT, NULL, 0, 1.0, &sightings[i].floe, &error));
  }
  for (int day = 0; day <= 6; day++) {
    for (int i = 0; i < BUOYS; i++) {
      sightings[i].position[0] = 33e3 * (i % 3) + 0.1 * DAY_S * day;
      sightings[i].position[1] = 33e3 * (i / 3);
    }
    OK(nilas_engine_advance(engine, DAY_S * day, calm, &error));
    OK(nilas_engine_assimilate(engine, sightings, BUOYS, sizeof *sightings, outcomes, BUOYS,
                               sizeof *outcomes, innovations, sizeof *innovations, &error));
    EXPECT(day > 0 || outcomes[BUOYS - 1].position == NILAS_FATE_STARTED);
  }
  EXPECT(innovations->used > BUOYS / 2);
  EXPECT(nilas_engine_advance(engine, 0.0, NULL, &error) == NILAS_TIME_BACKWARDS);
  EXPECT(error.status == NILAS_TIME_BACKWARDS && strlen(error.message) > 0);

  const int64_t n = points * points;
  double *u = malloc(4 * (size_t)n * sizeof *u), mean = 0.0;
  OK(nilas_engine_get_currents(engine, NILAS_OCEAN_PRESENT, NILAS_LAYER_UPPER, u, n, u + n, n,
                               u + 2 * n, n, u + 3 * n, n, &error));
  for (int64_t i = 0; i < n; i++) mean += u[i] / (double)n;
  EXPECT(fabs(mean - 0.1) < 0.04);

  OK(nilas_engine_checkpoint_bytes(engine, &bytes, &error));
  uint8_t *checkpoint = malloc((size_t)bytes);
  OK(nilas_engine_save(engine, checkpoint, bytes, &error));
  OK(nilas_engine_restore(engine, checkpoint, bytes, &error));
  OK(nilas_engine_destroy(engine, &error));
  FREE(config, sightings, outcomes, innovations, calm, workspace, u, checkpoint);
}

// What is remembered stays at its time while the present moves on.
static void engine_remembers(void) {
  nilas_engine_config *config = NEW(nilas_engine_config);
  nilas_engine_summary *summary = NEW(nilas_engine_summary);
  nilas_sighting *seen = NEW(nilas_sighting);
  nilas_motion *mean = NEW(nilas_motion), *spread = NEW(nilas_motion);
  const double ellipse[2] = {1e8, 2.0};
  double before[8], after[8], deviations[4], wind[NILAS_WIND_VALUES], gusts[NILAS_WIND_VALUES];
  nilas_engine *engine;
  int64_t past_floe, past_ocean;
  OK(nilas_engine_config_default_open(0.0, 0.0, 5e4, 5e4, -1.2, config, sizeof *config, &error));
  config->members = 16;
  config->cutoff = 2;
  config->max_remembered_floes = config->max_remembered_oceans = 1;
  OK(nilas_engine_config_set_method(config, NILAS_FORECAST_STOCHASTIC, NILAS_FILTER_TWO_SCALE,
                                    &error));
  EXPECT(config->filter == NILAS_FILTER_TWO_SCALE && config->physics.coriolis < 0.0);
  OK(nilas_engine_create(config, NULL, 0, &engine, NULL, &error));
  OK(nilas_engine_add_floe(engine, NILAS_SHAPE_ELLIPSE, ellipse, 2, 1.0, &seen->floe, &error));
  seen->position[0] = seen->position[1] = 2e4;
  OK(nilas_engine_assimilate(engine, seen, 1, sizeof *seen, NULL, 0, 0, NULL, 0, &error));
  OK(nilas_engine_start_turn(engine, seen->floe, &error));
  OK(nilas_engine_remember_floe(engine, seen->floe, &past_floe, &error));
  OK(nilas_engine_remember_ocean(engine, &past_ocean, &error));
  OK(nilas_engine_get_modes(engine, NILAS_OCEAN_PRESENT, NILAS_LAYER_UPPER, before, 8, deviations,
                            4, &error));
  OK(nilas_engine_advance(engine, DAY_S, NULL, &error));

  OK(nilas_engine_describe(engine, summary, sizeof *summary, &error));
  EXPECT(summary->time_s == DAY_S && summary->modes == 4);
  OK(nilas_engine_get_modes(engine, past_ocean, NILAS_LAYER_UPPER, after, 8, deviations, 4,
                            &error));
  EXPECT(memcmp(before, after, sizeof before) == 0 && deviations[0] > 0.0);
  OK(nilas_engine_get_floe(engine, past_floe, mean, spread, &error));
  EXPECT(is_near(mean->position[0], 2e4, 0.02) && spread->position[0] < 1e3);
  OK(nilas_engine_get_wind(engine, wind, NILAS_WIND_VALUES, gusts, NILAS_WIND_VALUES, &error));
  EXPECT(gusts[0] > gusts[1]);
  OK(nilas_engine_forget_ocean(engine, past_ocean, &error));
  OK(nilas_engine_remove_floe(engine, past_floe, &error));
  EXPECT(nilas_engine_get_floe(engine, past_floe, mean, spread, &error) == NILAS_UNKNOWN_ID);
  OK(nilas_engine_destroy(engine, &error));
  FREE(config, summary, seen, mean, spread);
}

// A prior of 2 +- 1 and an observation of 4 +- 1 give a mean of 3.
static void letkf_is_a_kalman_filter(void) {
  nilas_letkf_config *config = NEW(nilas_letkf_config);
  nilas_letkf_report *report = NEW(nilas_letkf_report);
  nilas_letkf *letkf;
  const double value = 4.0, deviation = 1.0, place[2] = {0.0, 0.0}, predicted[3] = {1.0, 2.0, 3.0};
  double state[3] = {1.0, 2.0, 3.0}, other[3] = {1.0, 2.0, 3.0};
  int64_t bytes;
  int32_t verdict;
  OK(nilas_letkf_config_default(config, sizeof *config, &error));
  config->members = 3;
  config->max_observations = config->max_regressors = 1;
  config->taper.length_m = 1.0;
  OK(nilas_letkf_create(config, &letkf, &error));
  OK(nilas_letkf_analyse(letkf, &value, 1, &deviation, 1, place, 2, predicted, 3, place, 2, NULL, 0,
                         1, state, 3, report, sizeof *report, &error));
  EXPECT(report->used == 1 && fabs(state[1] - 3.0) < 1e-9);
  OK(nilas_letkf_destroy(letkf, &error));

  OK(nilas_letkf_workspace_bytes(config, &bytes, &error));
  void *workspace = malloc((size_t)bytes);
  OK(nilas_letkf_init(config, workspace, bytes, &letkf, &error));
  OK(nilas_letkf_analyse_two_scale(letkf, predicted, 3, NILAS_REACH_BOTH, &value, 1, &deviation, 1,
                                   place, 2, predicted, 3, place, 2, NULL, 0, 1, other, 3, NULL, 0,
                                   &error));
  OK(nilas_letkf_get_verdicts(letkf, &verdict, 1, &error));
  EXPECT(verdict == NILAS_VERDICT_USED && is_near(other[1], 3.0, 1e-3));
  FREE(config, report, workspace);
}

static void floe_follows_the_water(void) {
  nilas_drift_config *config = NEW(nilas_drift_config);
  nilas_floe *floe = NEW(nilas_floe);
  nilas_motion *motion = NEW(nilas_motion);
  nilas_forces *forces = NEW(nilas_forces);
  nilas_geometry *plane = NEW(nilas_geometry);
  const double square[8] = {0.0, 0.0, 1e3, 0.0, 1e3, 1e3, 0.0, 1e3}, current = 0.1;
  nilas_field *ocean = uniform_field(&current, &ZERO), *calm = uniform_field(&ZERO, &ZERO);
  OK(nilas_drift_config_default(config, sizeof *config, &error));
  OK(nilas_physics_default(1.3, &config->physics, &error));
  OK(nilas_floe_make(NILAS_SHAPE_POLYGON, square, 8, 1.0, floe, &error));
  EXPECT(is_near(floe->area_m2, 1e6, 1e-9));

  const int64_t n = floe->sample_points;
  double *points = malloc(2 * (size_t)n * sizeof *points);
  nilas_ambient *ambient = calloc((size_t)n, sizeof *ambient);
  OK(nilas_floe_get_sample_points(floe, motion, points, 2 * n, &error));
  EXPECT(hypot(points[0], points[1]) < 1e3);
  for (int64_t i = 0; i < n; i++) ambient[i].wind[1] = 10.0;
  OK(nilas_floe_get_forces(floe, config, motion, ambient, n, forces, sizeof *forces, &error));
  const double stress = config->physics.air_density * config->physics.air_drag * 100.0;
  EXPECT(is_near(forces->stress[1], stress, 1e-5));
  OK(nilas_floe_drift(floe, config, plane, ocean, calm, 0.0, 5.0 * DAY_S, motion, 1, &error));
  EXPECT(is_near(motion->position[0], current * 5.0 * DAY_S, 0.05));
  FREE(config, floe, motion, forces, plane, ocean, calm, points, ambient);
}

static double energy(const nilas_qg *qg, int64_t member, int64_t steps) {
  nilas_qg_summary *summary = NEW(nilas_qg_summary);
  OK(nilas_qg_describe(qg, member, summary, sizeof *summary, &error));
  EXPECT(summary->steps == steps);
  const double found = summary->energy;
  free(summary);
  return found;
}

static void qg_loses_energy_to_drag(void) {
  nilas_qg_config *config = NEW(nilas_qg_config);
  nilas_qg *qg, *many;
  double pv[512];
  int64_t bytes;
  OK(nilas_qg_config_default(config, sizeof *config, &error));
  config->nx = config->ny = 16;
  config->parameters.upper_flow = config->parameters.lower_flow = 0.0;
  OK(nilas_qg_create(config, &qg, &error));
  OK(nilas_qg_set_noise(qg, 0, 1, 1e-5, &error));
  const double before = energy(qg, 0, 0);
  OK(nilas_qg_checkpoint_bytes(qg, &bytes, &error));
  uint8_t *checkpoint = malloc((size_t)bytes);
  OK(nilas_qg_save(qg, checkpoint, bytes, &error));
  for (int step = 0; step < 10; step++) OK(nilas_qg_step(qg, &error));
  EXPECT(energy(qg, 0, 10) > 0.0 && energy(qg, 0, 10) < before);
  OK(nilas_qg_restore(qg, checkpoint, bytes, &error));

  config->kind = NILAS_QG_ENSEMBLE;
  config->members = 2;
  OK(nilas_qg_workspace_bytes(config, &bytes, &error));
  void *workspace = malloc((size_t)bytes);
  OK(nilas_qg_init(config, workspace, bytes, &many, &error));
  OK(nilas_qg_set_from(many, 0, qg, 0, &error));
  OK(nilas_qg_get_pv(qg, 0, pv, 512, &error));
  OK(nilas_qg_set_pv(many, 1, pv, 512, &error));
  EXPECT(is_near(energy(many, 0, 0), before, 1e-4) && is_near(energy(many, 1, 0), before, 1e-4));
  OK(nilas_qg_destroy(qg, &error));
  FREE(config, checkpoint, workspace);
}

// The QG model's own modes are those that a grid finds in its fields.
static void grid_finds_the_modes(void) {
  nilas_qg_config *config = NEW(nilas_qg_config);
  nilas_grid *grid = NEW(nilas_grid);
  nilas_qg *qg;
  double psi[256], u[256], v[256], own[8], from_psi[8], from_velocity[8], wind[5], box_m;
  int32_t wavenumbers[8];
  int64_t cutoff, modes;
  OK(nilas_qg_config_default(config, sizeof *config, &error));
  config->nx = config->ny = 16;
  config->length_x = config->length_y = 160e3;
  *grid = (nilas_grid){sizeof *grid, {16, 16}, {10e3, 10e3}, 1};
  OK(nilas_grid_describe(grid, &box_m, &cutoff, &error));
  OK(nilas_modes_count(2, &modes, &error));
  OK(nilas_modes_list(2, wavenumbers, 8, &error));
  EXPECT(box_m == 160e3 && cutoff == 8 && modes == 4 && wavenumbers[3] == -1);

  OK(nilas_qg_create(config, &qg, &error));
  OK(nilas_qg_set_noise(qg, 0, 1, 1e-5, &error));
  OK(nilas_qg_get_modes(qg, 0, NILAS_LAYER_LOWER, 2, own, 8, &error));
  OK(nilas_qg_get_streamfunction(qg, 0, NILAS_LAYER_LOWER, psi, 256, &error));
  OK(nilas_qg_get_velocity(qg, 0, NILAS_LAYER_LOWER, u, 256, v, 256, &error));
  OK(nilas_grid_project_streamfunction(grid, psi, 256, 2, from_psi, 8, &error));
  OK(nilas_grid_project_velocity(grid, u, 256, v, 256, 2, from_velocity, 8, &error));
  for (int i = 0; i < 8; i++) {
    EXPECT(is_near(from_psi[i], own[i], 1e-6) && is_near(from_velocity[i], own[i], 1e-6));
  }
  for (int i = 0; i < 256; i++) u[i] = 3.0 + 2.0 * sin(TAU * i / 16.0);
  OK(nilas_grid_project_wind(grid, u, 256, wind, 5, &error));
  EXPECT(is_near(wind[0], 3.0, 1e-9) && is_near(wind[2], 2.0, 1e-9));
  OK(nilas_qg_destroy(qg, &error));
  FREE(config, grid);
}

// A run of the built-in wind is fitted, written as a model, and run again.
static void calibration_recovers_the_wind(void) {
  nilas_integrator_config *config = NEW(nilas_integrator_config);
  nilas_fit_config *fitting = NEW(nilas_fit_config);
  nilas_fit *fits = calloc(2, sizeof *fits);
  nilas_agreement *agreement = NEW(nilas_agreement);
  nilas_integrator *integrator;
  nilas_calibration *calibration;
  static double means[SAMPLES], upper[2 * SAMPLES], lower[2 * SAMPLES];
  static char text[4000];
  double wind[NILAS_WIND_VALUES] = {0.0};
  const int32_t wavenumber[2] = {1, 0};
  int64_t values, bytes, length;
  OK(nilas_integrator_config_default(config, sizeof *config, &error));
  config->modes = NILAS_MODES_WIND;
  OK(nilas_integrator_create(config, NULL, 0, NULL, &integrator, &values, &error));
  OK(nilas_integrator_set_values(integrator, wind, values, &error));
  for (int i = 0; i < SAMPLES; i++) {
    OK(nilas_integrator_step(integrator, DAY_S / 4.0, &error));
    OK(nilas_integrator_get_values(integrator, wind, values, &error));
    means[i] = wind[0];
    memcpy(upper + 2 * i, wind + 1, 2 * sizeof *wind);
    memcpy(lower + 2 * i, wind + 3, 2 * sizeof *wind);
  }
  OK(nilas_integrator_destroy(integrator, &error));

  OK(nilas_calibration_create(1, &calibration, &error));
  OK(nilas_calibration_destroy(calibration, &error));
  OK(nilas_calibration_workspace_bytes(3, &bytes, &error));
  void *fitted = malloc((size_t)bytes);
  OK(nilas_calibration_init(3, fitted, bytes, &calibration, &error));
  OK(nilas_fit_config_default(DAY_S / 4.0, fitting, sizeof *fitting, &error));
  fitting->noise = NILAS_NOISE_ADDITIVE;
  OK(nilas_calibration_fit_layers(calibration, fitting, upper, 2 * SAMPLES, lower, 2 * SAMPLES,
                                  fits, 2, sizeof *fits, &error));
  for (int i = 0; i < 2; i++) {
    OK(nilas_calibration_fit(calibration, fitting, 1, means, SAMPLES, fits, sizeof *fits, &error));
  }
  EXPECT(fits->process == 2 && is_near(fits->variance, 20.0, 0.6));
  OK(nilas_calibration_get_agreement(calibration, 2, agreement, sizeof *agreement, &error));
  EXPECT(is_near(agreement->variance_ratio, 1.0, 0.05));
  OK(nilas_calibration_write_model(calibration, "note", 4, 1e5, wavenumber, 2, 1, 1, text,
                                   sizeof text, &length, &error));

  config->modes = NILAS_MODES_TWO_LAYERS;
  config->cutoff = 2;
  OK(nilas_integrator_workspace_bytes(config, text, length, NULL, &bytes, &error));
  void *workspace = malloc((size_t)bytes);
  OK(nilas_integrator_init(config, text, length, NULL, workspace, bytes, &integrator, &values,
                           &error));
  EXPECT(values == 16);
  FREE(config, fitting, fits, agreement, fitted, workspace);
}

int main(void) {
  nilas_library library;
  OK(nilas_library_describe(&library, sizeof library, &error));
  EXPECT(library.abi_version == NILAS_ABI_VERSION);
  engine_finds_a_uniform_current();
  engine_remembers();
  letkf_is_a_kalman_filter();
  floe_follows_the_water();
  qg_loses_energy_to_drag();
  grid_finds_the_modes();
  calibration_recovers_the_wind();
  puts("the frozen program works");
  return 0;
}
