/* The kernels of kernels.h, over whatever vector type the including file defines. The `pack` functions store the lanes
 * whose bit is set side by side, and may write a whole vector. */

static uint32_t similar_distances(const grs_table* table, uint32_t anchor, uint32_t end, float reach, uint32_t* rows) {
    const float *px = table->px, *py = table->py, *qx = table->qx, *qy = table->qy;
    const floats apx = splat(px[anchor]), apy = splat(py[anchor]), aqx = splat(qx[anchor]), aqy = splat(qy[anchor]);
    /* With squared distances a and b, |sqrt a - sqrt b| <= w implies (a - b)^2 <= 2 w^2 (a + b), which needs no root.
     * Rounding adds up to 1e-6 sqrt(a + b) to w, and (x + y)^2 <= 1.01 x^2 + 101 y^2. */
    const floats fixed = splat(2.03f * reach * reach), growing = splat(3e-10f);
    uint32_t count = 0;
    for (uint32_t row = anchor + 1; row < end; row += kLanes) {
        const floats ux = load(px + row) - apx, uy = load(py + row) - apy;
        const floats vx = load(qx + row) - aqx, vy = load(qy + row) - aqy;
        const floats a = ux * ux + uy * uy, b = vx * vx + vy * vy;
        const floats sum = a + b, difference = a - b;
        const unsigned keep = bits_of(not_above(difference * difference, sum * (fixed + growing * sum)));
        pack_sequence(rows + count, row, keep);
        count += count_bits(keep);
    }
    while (count > 0 && rows[count - 1] >= end) --count;
    return count;
}

/* atan2 in turns, within 3e-6. The polynomial is 4.4.47 of Abramowitz and Stegun. */
static inline floats turns_of(floats y, floats x) {
    const floats zero = splat(0), across = magnitude(y), along = magnitude(x);
    const floats t = smaller(across, along) / larger(across, along), t2 = t * t;
    const floats tail = splat(0.1801410f) + t2 * (splat(-0.0851330f) + t2 * splat(0.0208351f));
    floats turns = t * (splat(0.9998660f) + t2 * (splat(-0.3302995f) + t2 * tail)) * splat((float)(0.5 / GRS_PI));
    turns = choose(below(along, across), splat(0.25f) - turns, turns);
    turns = choose(below(x, zero), splat(0.5f) - turns, turns);
    return choose(below(y, zero), splat(1) - turns, turns);
}

/* For offsets u and v from the anchor, turning u by `angle` past v leaves a gap whose square is
 * (|u| - |v|)^2 + 4 |u| |v| sin^2(angle / 2) + (difference in rise)^2. */
static uint32_t yaw_arcs(const grs_table* table, uint32_t anchor, float reach, grs_arcs arcs, uint32_t count) {
    const floats apx = splat(table->px[anchor]), apy = splat(table->py[anchor]);
    const floats aqx = splat(table->qx[anchor]), aqy = splat(table->qy[anchor]);
    const floats anchor_rise = splat(table->rise[anchor]);
    const floats rise_error = splat(GRS_FLOAT_ERROR) * (magnitude(anchor_rise) + splat(2));
    const floats zero = splat(0), one = splat(1);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i += kLanes) {
        const uint32_t* rows = arcs.row + i;
        const uint32_t left = count - i;
        const floats ux = gather(table->px, rows, left) - apx, uy = gather(table->py, rows, left) - apy;
        const floats vx = gather(table->qx, rows, left) - aqx, vy = gather(table->qy, rows, left) - aqy;
        const floats step = larger(gather(table->rise, rows, left) - anchor_rise - rise_error, zero);
        const floats u = root(ux * ux + uy * uy), v = root(vx * vx + vy * vy);
        const floats allowed = splat(reach) + splat(GRS_FLOAT_ERROR) * (u + v);
        const floats room = allowed * allowed - step * step - (u - v) * (u - v);
        const unsigned keep = bits_of(not_above(zero, room)) & first_lanes(left);

        /* asin s <= s + (pi / 2 - 1) s^3 on [0, 1]. The last term covers turns_of. */
        const floats product = u * v;
        const floats sine = splat(0.5f) * root(magnitude(room) / product);
        const floats half = sine * (one + splat(0.5708f) * sine * sine) * splat((float)(1 / GRS_PI)) + splat(5e-6f);
        const mask partial = both(below(half, splat(0.5f)), below(product, splat(1e37f)));
        floats start = turns_of(ux * vy - uy * vx, ux * vx + uy * vy) - half;
        start = start + only_if(below(start, zero), one);

        pack_indices(arcs.row + kept, load_indices(rows), keep);
        pack(arcs.start + kept, only_if(partial, start), keep);
        pack(arcs.length + kept, choose(partial, half + half, one), keep);
        kept += count_bits(keep);
    }
    return kept;
}

/* The deepest overlap begins where one of its arcs does. */
static uint32_t deepest_overlap(grs_arcs arcs, uint32_t count, float* yaw) {
    const floats zero = splat(0), one = splat(1);
    float deepest = 0;
    uint32_t where = 0;
    for (uint32_t i = 0; i < count; i += kLanes) {
        const floats starts = load(arcs.start + i);
        floats depth = zero;
        for (uint32_t j = 0; j < count; ++j) {
            const floats offset = starts - splat(arcs.start[j]);
            depth = depth + only_if(at_most(offset + only_if(below(offset, zero), one), splat(arcs.length[j])), one);
        }
        if ((bits_of(below(splat(deepest), depth)) & first_lanes(count - i)) == 0) continue;
        float depths[kLanes];
        store(depths, depth);
        for (uint32_t lane = 0; lane < kLanes && i + lane < count; ++lane) {
            where = depths[lane] > deepest ? i + lane : where;
            deepest = depths[lane] > deepest ? depths[lane] : deepest;
        }
    }
    *yaw = count > 0 ? arcs.start[where] : 0;
    return (uint32_t)deepest;
}

static uint32_t near_pose(const grs_table* table, grs_range band, const grs_pose* pose, float radius, uint32_t* rows) {
    const floats cos = splat((float)pose->cos), sin = splat((float)pose->sin);
    const floats tx = splat((float)pose->x), ty = splat((float)pose->y), tz = splat((float)pose->z);
    const floats error = splat(GRS_FLOAT_ERROR);
    const floats fixed = splat(radius) + error * (magnitude(tx) + magnitude(ty) + magnitude(tz));
    uint32_t count = 0;
    for (uint32_t row = band.begin; row < band.end; row += kLanes) {
        const uint32_t i = row - table->filled.begin;
        const floats px = load(table->px + i), py = load(table->py + i);
        const floats x = cos * px - sin * py + tx - load(table->qx + i);
        const floats y = sin * px + cos * py + ty - load(table->qy + i);
        const floats z = tz - load(table->rise + row);
        const floats allowed = fixed + error * (magnitude(px) + magnitude(py));
        const unsigned keep = bits_of(not_above(x * x + y * y + z * z, allowed * allowed));
        pack_sequence(rows + count, row, keep);
        count += count_bits(keep);
    }
    while (count > 0 && rows[count - 1] >= band.end) --count;
    return count;
}

/* The paper's Lemma 2. With tolerance = sin xi, a line may fit a pole in the square when |n . centre| is at most
 * sin(radius + xi), and always once that angle reaches a right angle. */
static inline floats widened(floats tolerance, const grs_square* square) {
    const floats cos_xi = root(splat(1) - tolerance * tolerance);
    const floats sum = splat(square->sin_radius) * cos_xi + splat(square->cos_radius) * tolerance;
    return choose(below(tolerance, splat(square->cos_radius)), sum, splat(2));
}

static inline floats misfit(floats a, floats b, floats c, const grs_square* square) {
    return magnitude(a * splat(square->pole[0]) + b * splat(square->pole[1]) + c * splat(square->pole[2]));
}

static void bound_squares(grs_lines lines, uint32_t count, const grs_square squares[4], uint32_t lower[4],
                          uint32_t upper[4]) {
    uint32_t fit[4] = {0}, may_fit[4] = {0};
    for (uint32_t i = 0; i < count; i += kLanes) {
        const floats a = load(lines.a + i), b = load(lines.b + i), c = load(lines.c + i);
        const floats tolerance = load(lines.tolerance + i), wide = widened(tolerance, &squares[0]);
        const unsigned lanes = first_lanes(count - i);
        for (int k = 0; k < 4; ++k) {
            const floats distance = misfit(a, b, c, &squares[k]);
            fit[k] += count_bits(bits_of(at_most(distance, tolerance)) & lanes);
            may_fit[k] += count_bits(bits_of(at_most(distance, wide)) & lanes);
        }
    }
    memcpy(lower, fit, sizeof fit);
    memcpy(upper, may_fit, sizeof may_fit);
}

static uint32_t lines_in_square(grs_lines lines, uint32_t count, const grs_square* square, grs_lines scratch) {
    float* const front[4] = {lines.a, lines.b, lines.c, lines.tolerance};
    float* const back[4] = {scratch.a, scratch.b, scratch.c, scratch.tolerance};
    /* The lines after `count` belong to an enclosing square, and the last store may spill onto them. */
    floats beyond[4];
    for (int k = 0; k < 4; ++k) beyond[k] = load(front[k] + count);
    uint32_t kept = 0, dropped = 0;
    for (uint32_t i = 0; i < count; i += kLanes) {
        const floats line[4] = {load(lines.a + i), load(lines.b + i), load(lines.c + i), load(lines.tolerance + i)};
        const unsigned lanes = first_lanes(count - i);
        const unsigned keep =
            bits_of(at_most(misfit(line[0], line[1], line[2], square), widened(line[3], square))) & lanes;
        for (int k = 0; k < 4; ++k) {
            pack(front[k] + kept, line[k], keep);
            pack(back[k] + dropped, line[k], lanes & ~keep);
        }
        kept += count_bits(keep);
        dropped += count_bits(lanes & ~keep);
    }
    for (int k = 0; k < 4; ++k) {
        memcpy(front[k] + kept, back[k], dropped * sizeof(float));
        store(front[k] + count, beyond[k]);
    }
    return kept;
}

const grs_kernels GRS_KERNELS = {similar_distances, yaw_arcs,      deepest_overlap,
                                 near_pose,         bound_squares, lines_in_square};
