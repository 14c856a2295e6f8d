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

static inline float interpolate(const float *nodes, int at, int up, float right, float above) {
    float low = nodes[at] + right * (nodes[at + 2] - nodes[at]);
    float high = nodes[at + up] + right * (nodes[at + up + 2] - nodes[at + up]);
    return low + above * (high - low);
}

static void step(const struct constants *c, struct ocean ocean, const double wind[2], int boxes,
                 const float *mesh_x, const float *mesh_y, double seconds, struct motion *floe) {
    const float cosine = cos(floe->angle), sine = sin(floe->angle), per_cell = ocean.n / c->side;
    const float along = c->ocean_drag * cos(c->turning_angle), f = c->coriolis;
    const float across = c->ocean_drag * sin(c->turning_angle);
    const float u = floe->u, v = floe->v, spin = floe->spin;
    const float x = floe->x * per_cell, y = floe->y * per_cell;
    const int up = 2 * (ocean.n + 1), mask = ocean.n - 1;
    float force_x = 0, force_y = 0, torque = 0, moment = 0;
    for (int box = 0; box < boxes; box++) {
        float rx = cosine * mesh_x[box] - sine * mesh_y[box];
        float ry = sine * mesh_x[box] + cosine * mesh_y[box];
        float gx = x + rx * per_cell, gy = y + ry * per_cell, i = floorf(gx), j = floorf(gy);
        int at = ((int)j & mask) * up + 2 * ((int)i & mask);
        float du = interpolate(ocean.nodes, at, up, gx - i, gy - j) - u + spin * ry;
        float dv = interpolate(ocean.nodes, at + 1, up, gx - i, gy - j) - v - spin * rx;
        float slip = sqrtf(du * du + dv * dv), a = along * slip, b = across * slip + f;
        float ax = a * du - b * dv, ay = a * dv + b * du;
        force_x += ax;
        force_y += ay;
        torque += rx * ay - ry * ax;
        moment += rx * rx + ry * ry;
    }
    /* A uniform wind has no torque about the centroid. */
    double pressure = c->air_drag * sqrt(wind[0] * wind[0] + wind[1] * wind[1]);
    floe->x += seconds * floe->u;
    floe->y += seconds * floe->v;
    floe->angle += seconds * floe->spin;
    floe->u += seconds * (force_x / boxes + pressure * wind[0]);
    floe->v += seconds * (force_y / boxes + pressure * wind[1]);
    floe->spin += seconds * torque / moment;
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
