#include "solver/kernels.h"

#include "base/simd.h"

static uint32_t similar_distances(const grs_table* table, uint32_t anchor, uint32_t end, float reach, uint32_t* rows) {
    const float *px = table->px, *py = table->py, *qx = table->qx, *qy = table->qy;
    const vfloat apx = v_all(px[anchor]), apy = v_all(py[anchor]), aqx = v_all(qx[anchor]), aqy = v_all(qy[anchor]);
    /* With squared distances a and b, |sqrt a - sqrt b| <= w implies (a - b)^2 <= 2 w^2 (a + b), which needs no root.
     * Rounding adds up to 1e-6 sqrt(a + b) to w, and (x + y)^2 <= 1.01 x^2 + 101 y^2. */
    const vfloat fixed = v_all(2.03f * reach * reach), growing = v_all(3e-10f);
    uint32_t count = 0;
    for (uint32_t row = anchor + 1; row < end; row += GRB_LANES) {
        const vfloat ux = v_load(px + row) - apx, uy = v_load(py + row) - apy;
        const vfloat vx = v_load(qx + row) - aqx, vy = v_load(qy + row) - aqy;
        const vfloat a = ux * ux + uy * uy, b = vx * vx + vy * vy;
        const vfloat sum = a + b, difference = a - b;
        const unsigned keep = v_bits(v_not_above(difference * difference, sum * (fixed + growing * sum)));
        v_pack_sequence(rows + count, row, keep);
        count += v_count(keep);
    }
    while (count > 0 && rows[count - 1] >= end) --count;
    return count;
}

/* atan2 in turns, within 3e-6. The polynomial is 4.4.47 of Abramowitz and Stegun. */
static inline vfloat turns_of(vfloat y, vfloat x) {
    const vfloat zero = v_all(0), across = v_abs(y), along = v_abs(x);
    const vfloat t = v_min(across, along) / v_max(across, along), t2 = t * t;
    const vfloat tail = v_all(0.1801410f) + t2 * (v_all(-0.0851330f) + t2 * v_all(0.0208351f));
    vfloat turns = t * (v_all(0.9998660f) + t2 * (v_all(-0.3302995f) + t2 * tail)) * v_all((float)(0.5 / GRS_PI));
    turns = v_choose(v_below(along, across), v_all(0.25f) - turns, turns);
    turns = v_choose(v_below(x, zero), v_all(0.5f) - turns, turns);
    return v_choose(v_below(y, zero), v_all(1) - turns, turns);
}

/* For offsets u and v from the anchor, turning u by `angle` past v leaves a gap whose square is
 * (|u| - |v|)^2 + 4 |u| |v| sin^2(angle / 2) + (difference in rise)^2. */
static uint32_t yaw_arcs(const grs_table* table, uint32_t anchor, float reach, grs_arcs arcs, uint32_t count) {
    const vfloat apx = v_all(table->px[anchor]), apy = v_all(table->py[anchor]);
    const vfloat aqx = v_all(table->qx[anchor]), aqy = v_all(table->qy[anchor]);
    const vfloat anchor_rise = v_all(table->rise[anchor]);
    const vfloat rise_error = v_all(GRS_FLOAT_ERROR) * (v_abs(anchor_rise) + v_all(2));
    const vfloat zero = v_all(0), one = v_all(1);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i += GRB_LANES) {
        const uint32_t* rows = arcs.row + i;
        const uint32_t left = count - i;
        const vfloat ux = v_gather(table->px, rows, left) - apx, uy = v_gather(table->py, rows, left) - apy;
        const vfloat vx = v_gather(table->qx, rows, left) - aqx, vy = v_gather(table->qy, rows, left) - aqy;
        const vfloat step = v_max(v_gather(table->rise, rows, left) - anchor_rise - rise_error, zero);
        const vfloat u = v_sqrt(ux * ux + uy * uy), v = v_sqrt(vx * vx + vy * vy);
        const vfloat allowed = v_all(reach) + v_all(GRS_FLOAT_ERROR) * (u + v);
        const vfloat room = allowed * allowed - step * step - (u - v) * (u - v);
        const unsigned keep = v_bits(v_not_above(zero, room)) & v_first_lanes(left);

        /* asin s <= s + (pi / 2 - 1) s^3 on [0, 1]. The last term covers turns_of. */
        const vfloat product = u * v;
        const vfloat sine = v_all(0.5f) * v_sqrt(v_abs(room) / product);
        const vfloat half = sine * (one + v_all(0.5708f) * sine * sine) * v_all((float)(1 / GRS_PI)) + v_all(5e-6f);
        const vint partial = v_below(half, v_all(0.5f)) & v_below(product, v_all(1e37f));
        vfloat start = turns_of(ux * vy - uy * vx, ux * vx + uy * vy) - half;
        start = start + v_keep(v_below(start, zero), one);

        v_pack(arcs.row + kept, v_load(rows), keep);
        v_pack(arcs.start + kept, v_keep(partial, start), keep);
        v_pack(arcs.length + kept, v_choose(partial, half + half, one), keep);
        kept += v_count(keep);
    }
    return kept;
}

/* The deepest overlap begins where one of its arcs does. */
static uint32_t deepest_overlap(grs_arcs arcs, uint32_t count, float* yaw) {
    const vfloat zero = v_all(0), one = v_all(1);
    float deepest = 0;
    uint32_t where = 0;
    for (uint32_t i = 0; i < count; i += GRB_LANES) {
        const vfloat starts = v_load(arcs.start + i);
        vfloat depth = zero;
        for (uint32_t j = 0; j < count; ++j) {
            const vfloat offset = starts - v_all(arcs.start[j]);
            depth = depth + v_keep(v_at_most(offset + v_keep(v_below(offset, zero), one), v_all(arcs.length[j])), one);
        }
        if ((v_bits(v_below(v_all(deepest), depth)) & v_first_lanes(count - i)) == 0) continue;
        float depths[GRB_LANES];
        v_store(depths, depth);
        for (uint32_t lane = 0; lane < GRB_LANES && i + lane < count; ++lane) {
            where = depths[lane] > deepest ? i + lane : where;
            deepest = depths[lane] > deepest ? depths[lane] : deepest;
        }
    }
    *yaw = count > 0 ? arcs.start[where] : 0;
    return (uint32_t)deepest;
}

static uint32_t near_pose(const grs_table* table, grs_range band, const grs_pose* pose, float radius, uint32_t* rows) {
    const vfloat cos = v_all((float)pose->cos), sin = v_all((float)pose->sin);
    const vfloat tx = v_all((float)pose->x), ty = v_all((float)pose->y), tz = v_all((float)pose->z);
    const vfloat error = v_all(GRS_FLOAT_ERROR);
    const vfloat fixed = v_all(radius) + error * (v_abs(tx) + v_abs(ty) + v_abs(tz));
    uint32_t count = 0;
    for (uint32_t row = band.begin; row < band.end; row += GRB_LANES) {
        const uint32_t i = row - table->filled.begin;
        const vfloat px = v_load(table->px + i), py = v_load(table->py + i);
        const vfloat x = cos * px - sin * py + tx - v_load(table->qx + i);
        const vfloat y = sin * px + cos * py + ty - v_load(table->qy + i);
        const vfloat z = tz - v_load(table->rise + row);
        const vfloat allowed = fixed + error * (v_abs(px) + v_abs(py));
        const unsigned keep = v_bits(v_not_above(x * x + y * y + z * z, allowed * allowed));
        v_pack_sequence(rows + count, row, keep);
        count += v_count(keep);
    }
    while (count > 0 && rows[count - 1] >= band.end) --count;
    return count;
}

/* The paper's Lemma 2. With tolerance = sin xi, a line may fit a pole in the square when |n . centre| is at most
 * sin(radius + xi), and always once that angle reaches a right angle. */
static inline vfloat widened(vfloat tolerance, const grs_square* square) {
    const vfloat cos_xi = v_sqrt(v_all(1) - tolerance * tolerance);
    const vfloat sum = v_all(square->sin_radius) * cos_xi + v_all(square->cos_radius) * tolerance;
    return v_choose(v_below(tolerance, v_all(square->cos_radius)), sum, v_all(2));
}

static inline vfloat misfit(vfloat a, vfloat b, vfloat c, const grs_square* square) {
    return v_abs(a * v_all(square->pole[0]) + b * v_all(square->pole[1]) + c * v_all(square->pole[2]));
}

static void bound_squares(grs_lines lines, uint32_t count, const grs_square squares[4], uint32_t lower[4],
                          uint32_t upper[4]) {
    uint32_t fit[4] = {0}, may_fit[4] = {0};
    for (uint32_t i = 0; i < count; i += GRB_LANES) {
        const vfloat a = v_load(lines.a + i), b = v_load(lines.b + i), c = v_load(lines.c + i);
        const vfloat tolerance = v_load(lines.tolerance + i), wide = widened(tolerance, &squares[0]);
        const unsigned lanes = v_first_lanes(count - i);
        for (int k = 0; k < 4; ++k) {
            const vfloat distance = misfit(a, b, c, &squares[k]);
            fit[k] += v_count(v_bits(v_at_most(distance, tolerance)) & lanes);
            may_fit[k] += v_count(v_bits(v_at_most(distance, wide)) & lanes);
        }
    }
    memcpy(lower, fit, sizeof fit);
    memcpy(upper, may_fit, sizeof may_fit);
}

static uint32_t lines_in_square(grs_lines lines, uint32_t count, const grs_square* square, grs_lines scratch) {
    float* const front[4] = {lines.a, lines.b, lines.c, lines.tolerance};
    float* const back[4] = {scratch.a, scratch.b, scratch.c, scratch.tolerance};
    /* The lines after `count` belong to an enclosing square, and the last store may spill onto them. */
    vfloat beyond[4];
    for (int k = 0; k < 4; ++k) beyond[k] = v_load(front[k] + count);
    uint32_t kept = 0, dropped = 0;
    for (uint32_t i = 0; i < count; i += GRB_LANES) {
        const vfloat line[4] = {v_load(lines.a + i), v_load(lines.b + i), v_load(lines.c + i),
                                v_load(lines.tolerance + i)};
        const unsigned lanes = v_first_lanes(count - i);
        const unsigned keep =
            v_bits(v_at_most(misfit(line[0], line[1], line[2], square), widened(line[3], square))) & lanes;
        for (int k = 0; k < 4; ++k) {
            v_pack(front[k] + kept, line[k], keep);
            v_pack(back[k] + dropped, line[k], lanes & ~keep);
        }
        kept += v_count(keep);
        dropped += v_count(lanes & ~keep);
    }
    for (int k = 0; k < 4; ++k) {
        memcpy(front[k] + kept, back[k], dropped * sizeof(float));
        v_store(front[k] + count, beyond[k]);
    }
    return kept;
}

const grs_kernels GRB_FORM(grs_kernels) = {similar_distances, yaw_arcs,      deepest_overlap,
                                           near_pose,         bound_squares, lines_in_square};
