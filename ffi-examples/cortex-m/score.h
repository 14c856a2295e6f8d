// The correlation between estimated and true speeds, summed point by point so as to hold no field.

#ifndef SCORE_H
#define SCORE_H

#include <stdint.h>

enum { MAX_GRID_POINTS = 128 };

// Starts from zeros.
typedef struct {
  double count, estimate, truth, estimate_squared, truth_squared, product;
} score;

// A streamfunction in m^2/s, as nilas_modes_list and nilas_engine_get_modes give it.
typedef struct {
  double box_m;
  int32_t count;
  const int32_t *wavenumbers;
  const double *values;
} streamfunction;

// Adds one row of a grid of `points` a side, given its true speeds in m/s.
void score_row(score *sums, const streamfunction *psi, int32_t points, int32_t row,
               const float *true_speeds);

// 0 if either side is constant.
double score_correlation(const score *sums);

#endif
