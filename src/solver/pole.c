/* Stage II. A turn about the pole keeps each point's distance to it, so the pole lies on the perpendicular bisector of
 * every inlier. Branch and bound finds it on the hemisphere, which the exponential map flattens to a disc. */
#include <math.h>

#include "solver/stages.h"

enum {
    kScaleSamples = 31,
    kDeepest = 18,     /* floats cannot tell smaller squares apart */
    kGapShare = 32,    /* a square must be able to beat the best count by one part in this many */
    kTestsALine = 512, /* limits the search where no pole stands out */
    kTestsAtLeast = 1 << 20,
    kQuickTestsALine = 24,
    kSquareTests = 128 /* what a square costs besides its lines */
};

typedef struct pole_search {
    const grs_kernels* kernels;
    grs_lines lines, scratch;
    double smallest_half_side;
    int64_t tests_left;
    uint32_t floor; /* squares that cannot beat this count are left for a later descent */
    uint32_t best_count;
    float best_pole[3];
} pole_search;

typedef struct bisector {
    float a, b, c, tolerance;
} bisector;

/* The pole's distances to p and q differ by at most epsilon for an inlier, which gives
 * |n . h| <= epsilon sqrt(1 + |q|^2) + epsilon^2 / 2 for the unnormalised n. Here the threshold is `epsilon` long. */
static bisector bisector_of(const grs_match* match, double epsilon) {
    const double px = match->px * epsilon, py = match->py * epsilon, qx = match->qx * epsilon, qy = match->qy * epsilon;
    const double a = qx - px, b = qy - py, c = -((px + qx) * a + (py + qy) * b) / 2;
    const double tolerance = epsilon * sqrt(1 + qx * qx + qy * qy) + epsilon * epsilon / 2;
    const double length = sqrt(a * a + b * b + c * c);
    /* A point that hardly moves fits every pole. */
    if (!(length > tolerance) || isinf(length)) return (bisector){0, 0, 0, 1};
    const double unit = 1 / length;
    /* No narrower than the smallest square, or no centre would ever fit. */
    const double narrowest = GRS_PI / (1 << kDeepest);
    const double sine = tolerance * unit > narrowest ? tolerance * unit : narrowest;
    return (bisector){(float)(a * unit), (float)(b * unit), (float)(c * unit), (float)sine};
}

/* The threshold, in units that make the cloud's radius about 1. */
static double scaled_threshold(const grs_table* table, grs_range band) {
    const uint32_t count = band.end - band.begin, samples = count < kScaleSamples ? count : kScaleSamples;
    double squares[kScaleSamples] = {0};
    for (uint32_t k = 0; k < samples; ++k) {
        const grs_match* match = grs_table_row(table, band.begin + (uint32_t)((uint64_t)k * count / samples));
        squares[k] = match->qx * match->qx + match->qy * match->qy;
    }
    return 1 / sqrt(1 + grs_median(squares, samples));
}

/* Takes the children best first and depth first. A child's lines are then a prefix of its parent's, so the search
 * needs no memory beyond the lines themselves. */
static void split_square(pole_search* search, double x, double y, double half_side, uint32_t count) {
    const double half = half_side / 2, radius = sqrt(2.0) * half;
    const double xs[4] = {x - half, x + half, x - half, x + half}, ys[4] = {y - half, y - half, y + half, y + half};
    const float sin_radius = (float)sin(radius), cos_radius = (float)cos(radius);
    grs_square squares[4];
    bool on_disc[4];
    for (int k = 0; k < 4; ++k) {
        const double angle = sqrt(xs[k] * xs[k] + ys[k] * ys[k]), shrink = sin(angle) / angle;
        squares[k] =
            (grs_square){{(float)(xs[k] * shrink), (float)(ys[k] * shrink), (float)cos(angle)}, sin_radius, cos_radius};
        on_disc[k] = angle - radius <= GRS_PI / 2;
    }
    uint32_t lower[4], upper[4];
    search->kernels->bound_squares(search->lines, count, squares, lower, upper);
    search->tests_left -= count + kSquareTests;
    for (int k = 0; k < 4; ++k) {
        if (!on_disc[k]) upper[k] = 0;
        if (lower[k] <= search->best_count) continue;
        search->best_count = lower[k];
        memcpy(search->best_pole, squares[k].pole, sizeof search->best_pole);
    }
    if (half < search->smallest_half_side) return;
    while (search->tests_left > 0) {
        int next = 0;
        for (int k = 1; k < 4; ++k) {
            if (upper[k] > upper[next] || (upper[k] == upper[next] && lower[k] > lower[next])) next = k;
        }
        if (upper[next] <= search->floor || upper[next] <= search->best_count + search->best_count / kGapShare) return;
        upper[next] = 0;
        const uint32_t kept = search->kernels->lines_in_square(search->lines, count, &squares[next], search->scratch);
        split_square(search, xs[next], ys[next], half, kept);
    }
}

static bool allocate_lines(grs_lines* lines, uint32_t count, grs_arena* arena) {
    lines->a = grs_allocate(arena, count, sizeof(float));
    lines->b = grs_allocate(arena, count, sizeof(float));
    lines->c = grs_allocate(arena, count, sizeof(float));
    lines->tolerance = grs_allocate(arena, count, sizeof(float));
    return lines->a && lines->b && lines->c && lines->tolerance;
}

bool grs_find_pole(const grs_table* table, const grs_kernels* kernels, grs_range band, grs_effort effort,
                   grs_arena* arena, grs_pole* pole, uint32_t* rows, uint32_t* count) {
    const uint32_t lines = band.end - band.begin;
    const double epsilon = scaled_threshold(table, band);
    pole_search search = {.kernels = kernels,
                          .smallest_half_side = fmax(epsilon / 4, GRS_PI / (1 << kDeepest)),
                          .tests_left = effort == GRS_QUICK ? kQuickTestsALine * (int64_t)(lines + kSquareTests)
                                                            : kTestsAtLeast + kTestsALine * (int64_t)lines,
                          .best_pole = {0, 0, 1}};
    const grs_arena mark = *arena;
    if (!allocate_lines(&search.lines, lines, arena) || !allocate_lines(&search.scratch, lines, arena)) return false;
    for (uint32_t i = 0; i < lines; ++i) {
        const bisector line = bisector_of(grs_table_row(table, band.begin + i), epsilon);
        search.lines.a[i] = line.a;
        search.lines.b[i] = line.b;
        search.lines.c[i] = line.c;
        search.lines.tolerance[i] = line.tolerance;
    }
    /* A descent into the wrong square would try every crossing of two lines there. Lowering a floor by halves visits
     * the squares in about the order of a best-first search, without its queue. */
    search.floor = lines;
    do {
        search.floor /= 2;
        split_square(&search, 0, 0, GRS_PI / 2, lines);
    } while (search.best_count < search.floor && search.tests_left > 0);
    grs_release(arena, mark);

    const float* h = search.best_pole;
    *pole = (grs_pole){h[0], h[1], h[2] * epsilon};
    *count = 0;
    for (uint32_t row = band.begin; row < band.end; ++row) {
        const bisector line = bisector_of(grs_table_row(table, row), epsilon);
        rows[*count] = row;
        *count += fabsf(line.a * h[0] + line.b * h[1] + line.c * h[2]) <= line.tolerance;
    }
    return true;
}
