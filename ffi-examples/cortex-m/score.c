#include "score.h"

static const double TAU = 6.283185307179586;

typedef struct {
  double re, im;
} complex;

static complex times(complex a, complex b) {
  return (complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

// exp(2 pi i steps / points), from its series, since there is no maths library.
static complex turn(int32_t steps, int32_t points) {
  const double angle = TAU * (steps % points) / points;
  complex sum = {1.0, 0.0};
  for (int term = 32; term > 0; term--) {
    sum = (complex){1.0 - sum.im * angle / term, sum.re * angle / term};
  }
  return sum;
}

void score_row(score *sums, const streamfunction *psi, int32_t points, int32_t row,
               const float *true_speeds) {
  // psi = 2 Re sum(mode exp(i k.x)), u = -dpsi/dy and v = dpsi/dx.
  double u[MAX_GRID_POINTS] = {0}, v[MAX_GRID_POINTS] = {0};
  for (int32_t mode = 0; mode < psi->count; mode++) {
    const int32_t kx = psi->wavenumbers[2 * mode], ky = psi->wavenumbers[2 * mode + 1];
    const complex value = {psi->values[2 * mode], psi->values[2 * mode + 1]};
    const complex step = turn(kx, points);
    complex wave = times(value, turn(ky * row, points));
    for (int32_t i = 0; i < points; i++, wave = times(wave, step)) {
      u[i] += ky * wave.im;
      v[i] -= kx * wave.im;
    }
  }
  for (int32_t i = 0; i < points; i++) {
    const double speed = 2.0 * TAU / psi->box_m * __builtin_sqrt(u[i] * u[i] + v[i] * v[i]);
    const double truth = true_speeds[i];
    sums->count += 1.0;
    sums->estimate += speed;
    sums->truth += truth;
    sums->estimate_squared += speed * speed;
    sums->truth_squared += truth * truth;
    sums->product += speed * truth;
  }
}

double score_correlation(const score *sums) {
  const double scale = (sums->count * sums->estimate_squared - sums->estimate * sums->estimate) *
                       (sums->count * sums->truth_squared - sums->truth * sums->truth);
  const double covariance = sums->count * sums->product - sums->estimate * sums->truth;
  return scale > 0.0 ? covariance / __builtin_sqrt(scale) : 0.0;
}
