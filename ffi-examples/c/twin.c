// Drifts floes in a QG ocean, shows them to the engine daily, and scores the currents it finds.
// Half-way it moves the run to a second engine through a checkpoint, as a daily job would.
// With --brief it runs three days, which suits Valgrind.
//
//     cc twin.c $(pkg-config --cflags --libs nilas) -lm && ./a.out

#include <math.h>
#include <nilas.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { POINTS = 48, NODES = POINTS * POINTS, FLOES = 36, DAYS = 15, STEPS_A_DAY = 48 };
static const double BOX_M = 200e3, DAY_S = 86400.0;
static const double OUTLINE_M[10] = {-7e3, -5e3, 6e3, -6e3, 8e3, 3e3, 0.0, 2e3, -5e3, 7e3};

static nilas_error error;

static void check(int32_t status) {
  if (status != NILAS_OK) {
    fprintf(stderr, "nilas: %s\n", error.message);
    exit(EXIT_FAILURE);
  }
}

// Park and Miller's generator, in (-1, 1).
static double uniform(void) {
  static int64_t state = 1;
  state = state * 48271 % 2147483647;
  return 2.0 * (double)state / 2147483647.0 - 1.0;
}

// The truth, with its fields at the start and the end of a day.
static nilas_qg *qg;
static nilas_floe floe;
static nilas_motion motions[FLOES];
static double axis[POINTS], times[2], u[2][NODES], v[2][NODES], wind_u[2], wind_v[2];
static const nilas_field ocean = {sizeof ocean, axis, POINTS, axis, POINTS, times, 2,
                                  (double *)u, 2 * NODES, (double *)v, 2 * NODES};
static const nilas_field wind = {sizeof wind, axis, 1, axis, 1, times, 2, wind_u, 2, wind_v, 2};

static void run_ocean(int days) {
  for (int step = 0; step < days * STEPS_A_DAY; step++) check(nilas_qg_step(qg, &error));
  check(nilas_qg_get_velocity(qg, 0, NILAS_LAYER_UPPER, u[1], NODES, v[1], NODES, &error));
}

static void start_truth(int spin_up_days) {
  nilas_qg_config config;
  check(nilas_qg_config_default(&config, sizeof config, &error));
  config.nx = config.ny = POINTS;
  config.step = DAY_S / STEPS_A_DAY;
  check(nilas_qg_create(&config, &qg, &error));
  check(nilas_qg_set_noise(qg, 0, 1, 5e-5, &error));
  run_ocean(spin_up_days);
  check(nilas_floe_make(NILAS_SHAPE_POLYGON, OUTLINE_M, 10, 1.0, &floe, &error));
  for (int i = 0; i < POINTS; i++) axis[i] = i * (BOX_M / POINTS);
  for (int i = 0; i < FLOES; i++) {
    for (int k = 0; k < 2; k++) motions[i].position[k] = (1.0 + uniform()) * BOX_M / 2.0;
  }
}

// Runs the truth to the end of `day`, and looks at every floe.
static void observe(int day, nilas_sighting sightings[FLOES]) {
  const nilas_geometry box = {NILAS_GEOMETRY_PLANE, {BOX_M, BOX_M}, 0.0};
  times[0] = times[1];
  times[1] = day * DAY_S;
  memcpy(u[0], u[1], sizeof u[0]);
  memcpy(v[0], v[1], sizeof v[0]);
  wind_u[0] = wind_u[1];
  wind_v[0] = wind_v[1];
  wind_u[1] = 6.0 * uniform();
  wind_v[1] = 6.0 * uniform();
  run_ocean(1);
  for (int i = 0; i < FLOES; i++) {
    nilas_motion *motion = &motions[i];
    check(nilas_floe_drift(&floe, NULL, &box, &ocean, &wind, times[0], times[1], motion, 1, &error));
    for (int k = 0; k < 2; k++) sightings[i].position[k] = motion->position[k] + 500.0 * uniform();
    sightings[i].rotation_kind = NILAS_ROTATION_ANGLE;
    sightings[i].rotation = motion->angle + 0.15 * uniform();
  }
}

static nilas_engine *resumed(nilas_engine *stopped, const nilas_engine_config *config) {
  nilas_engine *engine;
  int64_t bytes;
  check(nilas_engine_checkpoint_bytes(stopped, &bytes, &error));
  uint8_t *checkpoint = (uint8_t *)malloc((size_t)bytes);
  check(nilas_engine_save(stopped, checkpoint, bytes, &error));
  check(nilas_engine_destroy(stopped, &error));
  check(nilas_engine_create(config, NULL, 0, &engine, NULL, &error));
  check(nilas_engine_restore(engine, checkpoint, bytes, &error));
  free(checkpoint);
  return engine;
}

static double mean_product(const double *a, const double *b) {
  double sum = 0.0;
  for (int i = 0; i < NODES; i++) sum += a[i] * b[i];
  return sum / NODES;
}

int main(int argc, char **argv) {
  const int is_brief = argc > 1 && strcmp(argv[1], "--brief") == 0, days = is_brief ? 3 : DAYS;
  static nilas_sighting sightings[FLOES];
  static double mean[2][NODES], spread[2][NODES];
  nilas_engine_config config;
  nilas_engine *engine;
  nilas_innovations innovations;
  start_truth(is_brief ? 1 : 20);

  check(nilas_engine_config_default(BOX_M, &config, sizeof config, &error));
  config.members = 48;
  config.max_floes = FLOES;
  config.cutoff = 13;
  config.min_grid_points = POINTS;
  config.angle_error = 0.1;
  check(nilas_engine_create(&config, NULL, 0, &engine, NULL, &error));
  for (int i = 0; i < FLOES; i++) {
    check(nilas_engine_add_floe(engine, NILAS_SHAPE_POLYGON, OUTLINE_M, 10, 1.0, &sightings[i].floe,
                                &error));
  }
  for (int day = 1; day <= days; day++) {
    observe(day, sightings);
    check(nilas_engine_advance(engine, day * DAY_S, &wind, &error));
    check(nilas_engine_assimilate(engine, sightings, FLOES, sizeof sightings[0], NULL, 0, 0,
                                  &innovations, sizeof innovations, &error));
    if (day == days / 2) engine = resumed(engine, &config);
  }
  check(nilas_engine_get_currents(engine, NILAS_OCEAN_PRESENT, NILAS_LAYER_UPPER, mean[0], NODES,
                                  mean[1], NODES, spread[0], NODES, spread[1], NODES, &error));
  check(nilas_engine_destroy(engine, &error));
  check(nilas_qg_destroy(qg, &error));

  const double truth = mean_product(u[1], u[1]) + mean_product(v[1], v[1]);
  const double found = mean_product(mean[0], mean[0]) + mean_product(mean[1], mean[1]);
  const double shared = mean_product(u[1], mean[0]) + mean_product(v[1], mean[1]);
  const double variance = mean_product(spread[0], spread[0]) + mean_product(spread[1], spread[1]);
  const double correlation = shared / sqrt(truth * found);
  printf("correlation %.12f\n", correlation);
  printf("error_m_s %.12f\n", sqrt((truth + found - 2.0 * shared) / 2.0));
  printf("spread_m_s %.12f\n", sqrt(variance / 2.0));
  printf("chi_square %.12f\n", innovations.chi_square);
  return correlation > (is_brief ? 0.1 : 0.6) ? EXIT_SUCCESS : EXIT_FAILURE;
}
