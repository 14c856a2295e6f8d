/* The two-layer QG step in single precision on FFTW: pseudo-spectral, in flux form, with
 * third-order Adams-Bashforth and pyqg's filter. One member is stepped after another. */

#include <complex.h>
#include <fftw3.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { N = 64, HALF = N / 2 + 1, MODES = N * HALF, POINTS = N * N };

struct constants {
    double side, step, radius, depth_ratio, flow[2], surface_drag, bottom_drag;
};

typedef float complex spectrum[MODES];

struct member {
    _Alignas(64) spectrum q[2];
    spectrum slopes[3][2];
};

struct qg {
    _Alignas(64) spectrum psi, work[3];
    float grid[3][POINTS];
    float kx[MODES], ky[MODES], filter[MODES], inverse[2][2][MODES];
    struct constants constants;
    float gradient[2];
    fftwf_plan to_grid, from_grid;
    int count, steps;
    struct member members[];
};

static float complex times_i(float complex z) { return CMPLXF(-cimagf(z), crealf(z)); }

static void fill_tables(struct qg *m) {
    const struct constants *c = &m->constants;
    double f1 = 1 / ((1 + c->depth_ratio) * c->radius * c->radius), f2 = c->depth_ratio * f1;
    m->gradient[0] = f1 * (c->flow[0] - c->flow[1]);
    m->gradient[1] = -f2 * (c->flow[0] - c->flow[1]);
    for (int k = 0; k < MODES; k++) {
        double kx = 2 * M_PI / c->side * (k % HALF);
        double ky = 2 * M_PI / c->side * ((k / HALF + N / 2) % N - N / 2);
        double k2 = kx * kx + ky * ky, scale = k ? -1 / (k2 * (k2 + f1 + f2)) : 0;
        m->kx[k] = kx;
        m->ky[k] = ky;
        m->filter[k] = exp(-23.6 * pow(fmax(sqrt(k2) * c->side / N - 0.65 * M_PI, 0), 4));
        /* Subnormal numbers would slow the step. */
        if (m->filter[k] < 1e-6f) m->filter[k] = 0;
        m->inverse[0][0][k] = scale * (k2 + f2);
        m->inverse[0][1][k] = scale * f1;
        m->inverse[1][0][k] = scale * f2;
        m->inverse[1][1][k] = scale * (k2 + f1);
    }
}

/* `pv` is [member][layer][y][x], in 1/s. Returns null if there is no memory. */
struct qg *qg_create(const struct constants *constants, int count, const float *pv) {
    size_t bytes = sizeof(struct qg) + count * sizeof(struct member);
    struct qg *m = aligned_alloc(64, bytes);
    if (!m) return NULL;
    memset(m, 0, bytes);
    m->constants = *constants;
    m->count = count;
    m->to_grid = fftwf_plan_dft_c2r_2d(N, N, m->work[0], m->grid[0], FFTW_PATIENT);
    m->from_grid = fftwf_plan_dft_r2c_2d(N, N, m->grid[0], m->work[0], FFTW_PATIENT);
    fill_tables(m);
    for (int field = 0; field < 2 * count; field++) {
        for (int i = 0; i < POINTS; i++) m->grid[0][i] = pv[field * POINTS + i] / POINTS;
        fftwf_execute_dft_r2c(m->from_grid, m->grid[0], m->members[field / 2].q[field % 2]);
    }
    return m;
}

static void tendency(struct qg *restrict m, const struct member *restrict state, int layer,
                     float complex *restrict slope) {
    for (int k = 0; k < MODES; k++) {
        m->psi[k] =
            m->inverse[layer][0][k] * state->q[0][k] + m->inverse[layer][1][k] * state->q[1][k];
        m->work[0][k] = -m->ky[k] * times_i(m->psi[k]);
        m->work[1][k] = m->kx[k] * times_i(m->psi[k]);
        m->work[2][k] = state->q[layer][k];
    }
    for (int i = 0; i < 3; i++) fftwf_execute_dft_c2r(m->to_grid, m->work[i], m->grid[i]);

    float flow = m->constants.flow[layer], drag = m->constants.surface_drag;
    for (int i = 0; i < POINTS; i++) {
        float u = m->grid[0][i], v = m->grid[1][i], q = m->grid[2][i];
        float rate = layer == 0 ? drag * sqrtf(u * u + v * v) : 0;
        m->grid[0][i] = (u + flow) * q + rate * v;
        m->grid[1][i] = v * q - rate * u;
    }
    for (int i = 0; i < 2; i++) fftwf_execute_dft_r2c(m->from_grid, m->grid[i], m->work[i]);

    float friction = layer == 1 ? m->constants.bottom_drag : 0, gradient = m->gradient[layer];
    for (int k = 0; k < MODES; k++) {
        float kx = m->kx[k], ky = m->ky[k];
        float complex flux = (kx * m->work[0][k] + ky * m->work[1][k]) * (1.0f / POINTS);
        float complex psi = m->psi[k];
        slope[k] = friction * (kx * kx + ky * ky) * psi - times_i(flux + gradient * kx * psi);
    }
}

void qg_step(struct qg *m, int steps) {
    static const float orders[3][3] = {{1}, {1.5f, -0.5f}, {23 / 12.f, -16 / 12.f, 5 / 12.f}};
    for (int last = m->steps + steps; m->steps < last; m->steps++) {
        const float *weights = orders[m->steps < 2 ? m->steps : 2], step = m->constants.step;
        const float a = step * weights[0], b = step * weights[1], c = step * weights[2];
        int now = m->steps % 3, newer = (now + 2) % 3, older = (now + 1) % 3;
        for (struct member *s = m->members; s < m->members + m->count; s++) {
            for (int layer = 0; layer < 2; layer++) tendency(m, s, layer, s->slopes[now][layer]);
            for (int layer = 0; layer < 2; layer++) {
#pragma GCC ivdep
                for (int k = 0; k < MODES; k++) {
                    float complex change = a * s->slopes[now][layer][k] +
                                           b * s->slopes[newer][layer][k] +
                                           c * s->slopes[older][layer][k];
                    s->q[layer][k] = m->filter[k] * (s->q[layer][k] + change);
                }
            }
        }
    }
}

void qg_read(struct qg *m, float *pv) {
    for (int field = 0; field < 2 * m->count; field++) {
        memcpy(m->work[0], m->members[field / 2].q[field % 2], sizeof(spectrum));
        fftwf_execute_dft_c2r(m->to_grid, m->work[0], m->grid[0]);
        memcpy(pv + field * POINTS, m->grid[0], sizeof m->grid[0]);
    }
}

void qg_destroy(struct qg *m) {
    fftwf_destroy_plan(m->to_grid);
    fftwf_destroy_plan(m->from_grid);
    free(m);
}
