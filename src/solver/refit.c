#include "solver/refit.h"

#include <math.h>

enum { kMostFits = 12, kMostGathers = 6 };

/* The first fit takes in near misses, which lets a pose that is a little off reach the rest of its inliers. Each later
 * one leaves out the farthest: dropping all at once would lose the matches that the others had dragged outside. */
static const double kFirstRadius = 1.6, kShrink = 0.9;

static const double kGatherRadius = 2.2;

/* Sums over matches, taken from the first of them so that a distant cluster loses no digits. */
typedef struct moments {
    grs_match origin, sum;
    double dot, cross;
    uint32_t count;
} moments;

static inline void add_match(moments* m, const grs_match* match) {
    if (m->count++ == 0) m->origin = *match;
    const double px = match->px - m->origin.px, py = match->py - m->origin.py;
    const double qx = match->qx - m->origin.qx, qy = match->qy - m->origin.qy;
    m->sum.px += px;
    m->sum.py += py;
    m->sum.qx += qx;
    m->sum.qy += qy;
    m->sum.rise += match->rise - m->origin.rise;
    m->dot += px * qx + py * qy;
    m->cross += px * qy - py * qx;
}

/* The best yaw points along (sum of p . q, sum of p x q) about the centroids, and the pose joins the centroids. */
static grs_pose pose_of(const moments* m) {
    const double share = 1.0 / m->count;
    const double dot = m->dot - (m->sum.px * m->sum.qx + m->sum.py * m->sum.qy) * share;
    const double cross = m->cross - (m->sum.px * m->sum.qy - m->sum.py * m->sum.qx) * share;
    const double length = sqrt(dot * dot + cross * cross);
    const bool has_yaw = length > 1e-100 && isfinite(length);
    const double cos = has_yaw ? dot / length : 1, sin = has_yaw ? cross / length : 0;
    const double px = m->origin.px + m->sum.px * share, py = m->origin.py + m->sum.py * share;
    const double qx = m->origin.qx + m->sum.qx * share, qy = m->origin.qy + m->sum.qy * share;
    return (grs_pose){cos, sin, qx - (cos * px - sin * py), qy - (sin * px + cos * py),
                      m->origin.rise + m->sum.rise * share};
}

grs_pose grs_fit(const grs_table* table, const uint32_t* rows, uint32_t count) {
    moments m = {.count = 0};
    for (uint32_t i = 0; i < count; ++i) add_match(&m, grs_table_row(table, rows[i]));
    return pose_of(&m);
}

uint64_t grs_refine(const grs_table* table, const uint32_t* rows, uint32_t count, grs_pose pose, grs_candidate* best) {
    uint64_t work = 0;
    uint32_t fitted = 0; /* how many rows `pose` was fitted to */
    double limit = kFirstRadius * kFirstRadius;
    for (int fit = 0; fit <= kMostFits; ++fit) {
        double farthest = 0;
        moments m = {.count = 0};
        uint32_t inliers = 0;
        for (uint32_t i = 0; i < count; ++i) {
            const grs_match* match = grs_table_row(table, rows[i]);
            const double squared = grs_squared_residual(&pose, match);
            inliers += squared <= 1;
            if (!(squared <= limit)) continue;
            add_match(&m, match);
            farthest = squared > farthest ? squared : farthest;
        }
        work += (uint64_t)GRS_FIT_WORK * count;
        if (fit > 0 && inliers >= best->inliers) {
            best->pose = pose;
            best->inliers = inliers;
        }
        if (m.count == 0 || (inliers == fitted && m.count == fitted)) break;
        pose = pose_of(&m);
        fitted = m.count;
        limit = farthest * kShrink * kShrink > 1 ? farthest * kShrink * kShrink : 1;
    }
    return work;
}

void grs_describe(const grs_table* table, const uint32_t* rows, uint32_t count, grs_candidate* candidate) {
    uint32_t inliers = 0;
    double x = 0, y = 0;
    for (uint32_t i = 0; i < count; ++i) {
        const grs_match* match = grs_table_row(table, rows[i]);
        if (!(grs_squared_residual(&candidate->pose, match) <= 1)) continue;
        ++inliers;
        x += match->px;
        y += match->py;
    }
    const double share = inliers > 0 ? 1.0 / inliers : 0;
    *candidate =
        (grs_candidate){.pose = candidate->pose, .centre_x = x * share, .centre_y = y * share, .inliers = inliers};
    for (uint32_t i = 0; i < count; ++i) {
        const grs_match* match = grs_table_row(table, rows[i]);
        if (!(grs_squared_residual(&candidate->pose, match) <= 1)) continue;
        const double dx = match->px - candidate->centre_x, dy = match->py - candidate->centre_y;
        candidate->spread += (dx * dx + dy * dy) * share;
        candidate->fixes_yaw |= dx * dx + dy * dy > 1;
    }
}

bool grs_polisher_init(grs_polisher* polisher, const grs_table* table, const grs_kernels* kernels, grs_arena* arena) {
    const size_t sources = table->frame->all_pairs ? table->frame->source.count : 0;
    *polisher = (grs_polisher){.table = table, .kernels = kernels};
    polisher->rows = grs_allocate(arena, table->filled.end - table->filled.begin, sizeof *polisher->rows);
    polisher->partner = grs_allocate(arena, sources, sizeof *polisher->partner);
    if (!polisher->rows || !polisher->partner) return false;
    memset(polisher->partner, 0, sources * sizeof *polisher->partner);
    return true;
}

/* `partner` is never cleared: an entry counts only if the row that it points at points back. */
static uint32_t keep_nearest_partners(const grs_polisher* polisher, const grs_pose* pose, uint32_t count) {
    const grs_table* table = polisher->table;
    uint32_t* rows = polisher->rows;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; ++i) {
        const uint32_t row = rows[i], source = grs_source_of(table->frame, table->match[row]);
        const uint32_t place = polisher->partner[source];
        if (place >= kept || grs_source_of(table->frame, table->match[rows[place]]) != source) {
            polisher->partner[source] = kept;
            rows[kept++] = row;
        } else if (grs_squared_residual(pose, grs_table_row(table, row)) <
                   grs_squared_residual(pose, grs_table_row(table, rows[place]))) {
            rows[place] = row;
        }
    }
    return kept;
}

uint32_t grs_gather(const grs_polisher* polisher, const grs_pose* pose, double radius, uint64_t* work) {
    const grs_table* table = polisher->table;
    grs_range band = grs_table_band(table, pose->z, radius);
    if (band.begin < table->filled.begin) band.begin = table->filled.begin;
    if (band.end > table->filled.end) band.end = table->filled.end;
    if (band.begin >= band.end) return 0;
    const uint32_t count = polisher->kernels->near_pose(table, band, pose, (float)radius, polisher->rows);
    *work += band.end - band.begin + (uint64_t)GRS_FIT_WORK * count;
    return table->frame->all_pairs ? keep_nearest_partners(polisher, pose, count) : count;
}

uint64_t grs_polish(const grs_polisher* polisher, const grs_pose* start, grs_candidate* best) {
    const grs_table* table = polisher->table;
    uint64_t work = 0;
    grs_pose pose = *start;
    for (int gather = 0; gather < kMostGathers; ++gather) {
        const uint32_t count = grs_gather(polisher, &pose, kGatherRadius, &work);
        const uint32_t before = best->inliers;
        work += grs_refine(table, polisher->rows, count, pose, best);
        if (best->inliers == 0) break;
        grs_describe(table, polisher->rows, count, best);
        /* After a move this short, the same rows would be gathered again. */
        if (best->inliers <= before || grs_squared_shift(best, &pose) < 0.1) break;
        pose = best->pose;
    }
    return work;
}
