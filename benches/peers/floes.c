/* The paper's floe scheme: forces summed over a mesh of boxes, and forward Euler steps.
 *
 * The sum is in single precision and has no branch, so that the compiler vectorises it. */

#include <math.h>
#include <stdint.h>

/* The drags are per mass of ice, in 1/m. */
struct constants {
    double side, ocean_drag, air_drag, coriolis, turning_angle;
};

struct motion {
    double x, y, angle, u, v, spin;
};

/* A periodic grid of `n` by `n` cells, where `n` is a power of two. Each node holds u and v, and the
 * first row and column are repeated after the last. */
struct ocean {
    int n;
    const float *nodes;
};

enum { CHUNK = 256 };

/* u and v at two nodes side by side. */
typedef float node_pair __attribute__((vector_size(16), aligned(4)));

struct sums {
    float force_x, force_y, torque, moment;
};

/* Adds up to CHUNK boxes. The grid is read in a loop of its own, which is about twice as fast as the
 * gathers of a single loop. */
static void add_boxes(const struct constants *c, struct ocean ocean, const struct motion *floe,
                      int boxes, const float *mesh_x, const float *mesh_y, struct sums *sums) {
    const float cosine = cos(floe->angle), sine = sin(floe->angle), per_cell = ocean.n / c->side;
    const float x = floe->x * per_cell, y = floe->y * per_cell;
    const int up = 2 * (ocean.n + 1), mask = ocean.n - 1;
    float rx[CHUNK], ry[CHUNK], right[CHUNK], above[CHUNK], sides[CHUNK][4];
    int at[CHUNK];
    for (int k = 0; k < boxes; k++) {
        rx[k] = cosine * mesh_x[k] - sine * mesh_y[k];
        ry[k] = sine * mesh_x[k] + cosine * mesh_y[k];
        float gx = x + rx[k] * per_cell, gy = y + ry[k] * per_cell, i = floorf(gx), j = floorf(gy);
        at[k] = ((int)j & mask) * up + 2 * ((int)i & mask);
        right[k] = gx - i;
        above[k] = gy - j;
    }
    for (int k = 0; k < boxes; k++) {
        node_pair low = *(const node_pair *)(ocean.nodes + at[k]);
        node_pair high = *(const node_pair *)(ocean.nodes + at[k] + up);
        *(node_pair *)sides[k] = low + above[k] * (high - low);
    }
    const float along = c->ocean_drag * cos(c->turning_angle), f = c->coriolis;
    const float across = c->ocean_drag * sin(c->turning_angle);
    const float u = floe->u, v = floe->v, spin = floe->spin;
    struct sums total = *sums;
    for (int k = 0; k < boxes; k++) {
        float du = sides[k][0] + right[k] * (sides[k][2] - sides[k][0]) - u + spin * ry[k];
        float dv = sides[k][1] + right[k] * (sides[k][3] - sides[k][1]) - v - spin * rx[k];
        float slip = sqrtf(du * du + dv * dv), a = along * slip, b = across * slip + f;
        float ax = a * du - b * dv, ay = a * dv + b * du;
        total.force_x += ax;
        total.force_y += ay;
        total.torque += rx[k] * ay - ry[k] * ax;
        total.moment += rx[k] * rx[k] + ry[k] * ry[k];
    }
    *sums = total;
}

static void step(const struct constants *c, struct ocean ocean, const double wind[2], int boxes,
                 const float *mesh_x, const float *mesh_y, double seconds, struct motion *floe) {
    struct sums sums = {0};
    for (int first = 0; first < boxes; first += CHUNK) {
        int count = boxes - first < CHUNK ? boxes - first : CHUNK;
        add_boxes(c, ocean, floe, count, mesh_x + first, mesh_y + first, &sums);
    }
    /* A uniform wind has no torque about the centroid. */
    double pressure = c->air_drag * sqrt(wind[0] * wind[0] + wind[1] * wind[1]);
    floe->x += seconds * floe->u;
    floe->y += seconds * floe->v;
    floe->angle += seconds * floe->spin;
    floe->u += seconds * (sums.force_x / boxes + pressure * wind[0]);
    floe->v += seconds * (sums.force_y / boxes + pressure * wind[1]);
    floe->spin += seconds * sums.torque / sums.moment;
}

/* Drifts `floes` for `steps` of `seconds`, under a `wind` for each step.
 *
 * Floe i has the boxes from `starts[i]` up to `starts[i + 1]`, given about their own centroid. */
void drift(const struct constants *constants, int n, const float *nodes, int steps, double seconds,
           const double (*wind)[2], int count, const int64_t *starts, const float *mesh_x,
           const float *mesh_y, struct motion *floes) {
    for (int i = 0; i < count; i++) {
        for (int at = 0; at < steps; at++) {
            step(constants, (struct ocean){n, nodes}, wind[at], (int)(starts[i + 1] - starts[i]),
                 mesh_x + starts[i], mesh_y + starts[i], seconds, &floes[i]);
        }
    }
}
