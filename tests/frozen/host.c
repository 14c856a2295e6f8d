// A program built against the first header of ABI version 1, which lies beside it. Neither may ever
// change: every later library of that version must run it. It checks behaviour, not digits.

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

enum { BUOYS = 9 };

// Buoys in calm air drift east at 0.1 m/s: the engine must find that current.
static void engine_finds_a_uniform_current(void) {
  nilas_engine_config *config = NEW(nilas_engine_config);
  nilas_sighting *sightings = calloc(BUOYS, sizeof *sightings);
  nilas_outcome *outcomes = calloc(BUOYS, sizeof *outcomes);
  nilas_innovations *innovations = NEW(nilas_innovations);
  nilas_field *calm = NEW(nilas_field);
  const double zero = 0.0;
  nilas_engine *engine;
  int64_t bytes, points;
  *calm = (nilas_field){sizeof *calm, &zero, 1, &zero, 1, &zero, 1, &zero, 1, &zero, 1};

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
      sightings[i].position[0] = 33e3 * (i % 3) + 0.1 * 86400.0 * day;
      sightings[i].position[1] = 33e3 * (i / 3);
    }
    OK(nilas_engine_advance(engine, 86400.0 * day, calm, &error));
    OK(nilas_engine_assimilate(engine, sightings, BUOYS, sizeof *sightings, outcomes, BUOYS,
                               sizeof *outcomes, innovations, sizeof *innovations, &error));
    EXPECT(day > 0 || outcomes[BUOYS - 1].position == NILAS_FATE_STARTED);
  }
  EXPECT(innovations->used > BUOYS / 2);
  EXPECT(nilas_engine_advance(engine, 0.0, NULL, &error) == NILAS_TIME_BACKWARDS);
  EXPECT(error.status == NILAS_TIME_BACKWARDS && strlen(error.message) > 0);

  const int64_t n = points * points;
  double *u = malloc(4 * (size_t)n * sizeof *u), mean = 0.0;
  OK(nilas_engine_currents(engine, NILAS_OCEAN_PRESENT, NILAS_LAYER_UPPER, u, n, u + n, n, u + 2 * n,
                           n, u + 3 * n, n, &error));
  for (int64_t i = 0; i < n; i++) mean += u[i] / (double)n;
  EXPECT(fabs(mean - 0.1) < 0.04);

  OK(nilas_engine_checkpoint_bytes(engine, &bytes, &error));
  uint8_t *checkpoint = malloc((size_t)bytes);
  OK(nilas_engine_save(engine, checkpoint, bytes, &error));
  OK(nilas_engine_restore(engine, checkpoint, bytes, &error));
  OK(nilas_engine_destroy(engine, &error));
  void *owned[] = {config, sightings, outcomes, innovations, calm, workspace, u, checkpoint};
  for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) free(owned[i]);
}

// A prior of 2 +- 1 and an observation of 4 +- 1 give a mean of 3.
static void letkf_is_a_kalman_filter(void) {
  nilas_letkf_config *config = NEW(nilas_letkf_config);
  nilas_letkf_report *report = NEW(nilas_letkf_report);
  nilas_letkf *letkf;
  const double value = 4.0, deviation = 1.0, place[2] = {0.0, 0.0}, predicted[3] = {1.0, 2.0, 3.0};
  double state[3] = {1.0, 2.0, 3.0};
  OK(nilas_letkf_config_default(config, sizeof *config, &error));
  config->members = 3;
  config->max_observations = 1;
  config->taper.length_m = 1.0;
  OK(nilas_letkf_create(config, &letkf, &error));
  OK(nilas_letkf_analyse(letkf, &value, 1, &deviation, 1, place, 2, predicted, 3, place, 2, NULL, 0,
                         1, state, 3, report, sizeof *report, &error));
  EXPECT(report->used == 1 && fabs(state[1] - 3.0) < 1e-9);
  OK(nilas_letkf_destroy(letkf, &error));
  free(config);
  free(report);
}

static void qg_loses_energy_to_drag(void) {
  nilas_qg_config *config = NEW(nilas_qg_config);
  nilas_qg_status *status = NEW(nilas_qg_status);
  nilas_qg *qg;
  OK(nilas_qg_config_default(config, sizeof *config, &error));
  config->nx = config->ny = 16;
  config->parameters.upper_flow = config->parameters.lower_flow = 0.0;
  OK(nilas_qg_create(config, &qg, &error));
  OK(nilas_qg_set_noise(qg, 0, 1, 1e-5, &error));
  OK(nilas_qg_describe(qg, status, sizeof *status, &error));
  const double before = status->energy;
  for (int step = 0; step < 10; step++) OK(nilas_qg_step(qg, &error));
  OK(nilas_qg_describe(qg, status, sizeof *status, &error));
  EXPECT(status->steps == 10 && status->energy > 0.0 && status->energy < before);
  OK(nilas_qg_destroy(qg, &error));
  free(config);
  free(status);
}

int main(void) {
  nilas_library library;
  OK(nilas_version(&library, sizeof library, &error));
  EXPECT(library.abi_version == NILAS_ABI_VERSION);
  engine_finds_a_uniform_current();
  letkf_is_a_kalman_filter();
  qg_loses_energy_to_drag();
  puts("the frozen program works");
  return 0;
}
