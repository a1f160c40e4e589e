/* The voxel grid's work on each point. */
#include "kernels/lanes/forms.h"
#include "kernels/voxel_store.h"

enum { STEP = 256 };

typedef uint32_t quad __attribute__((vector_size(16)));

/* Coordinates in offset units from the grid's corner, as packed triples; negative if unusable. */
static void quantise(const gk_grid* grid, const double* xyz, size_t count, int32_t* out) {
    double bias[12];
    for (int i = 0; i < 12; ++i) bias[i] = grid->bias[i % 3];
    const double scale = grid->scale;
    const size_t whole = count / 4 * 12;
    for (size_t i = 0; i < whole; i += 12) {
        for (int k = 0; k < 12; k += 4) v_quantise(xyz + i + k, scale, bias + k, out + i + k);
    }
    if (whole < 3 * count) {
        double rest[12] = {0};
        memcpy(rest, xyz + whole, (3 * count - whole) * sizeof(double));
        for (int k = 0; k < 12; k += 4) v_quantise(rest + k, scale, bias + k, out + whole + k);
    }
}

typedef struct {
    uint32_t key_low[STEP], key_high[STEP];
    uint32_t line[STEP]; /* in the cache; negative as an int32 for a point that needs a closer look */
    uint32_t pick[STEP]; /* scrambled offset, with the pick's number in the top two bits */
} prepared;

/* Eight packed triples to one vector an axis. */
static inline void unpack(const int32_t* triples, vuint* x, vuint* y, vuint* z) {
    const vfloat a = v_load(triples), b = v_load(triples + 8), c = v_load(triples + 16);
    const vint first = {-1, 0, 0, -1, 0, 0, -1, 0}, second = {0, -1, 0, 0, -1, 0, 0, -1};
    *x = (vuint)v_permute(v_choose(first, a, v_choose(second, b, c)), (vint){0, 3, 6, 1, 4, 7, 2, 5});
    *y = (vuint)v_permute(v_choose(first, c, v_choose(second, a, b)), (vint){1, 4, 7, 2, 5, 0, 3, 6});
    *z = (vuint)v_permute(v_choose(first, b, v_choose(second, c, a)), (vint){2, 5, 0, 3, 6, 1, 4, 7});
}

static void prepare(const int32_t* triples, size_t count, const int32_t zero[3], prepared* out) {
    for (size_t i = 0; i < count; i += GRB_LANES) {
        vuint x, y, z;
        unpack(triples + 3 * i, &x, &y, &z);
        const vuint cx = x >> GK_OFFSET_BITS, cy = y >> GK_OFFSET_BITS, cz = z >> GK_OFFSET_BITS;
        const vuint at_zero = (vuint)(((vint)x == zero[0]) & ((vint)y == zero[1]) & ((vint)z == zero[2]));
        const vuint line = (cx * 0x9E3779B1u + cy * 0x7FEB352Du + cz * 0x846CA68Bu) >> (32 - GK_CACHE_BITS);
        const vuint packed =
            (x & GK_OFFSET_MASK) | (y & GK_OFFSET_MASK) << GK_OFFSET_BITS | (z & GK_OFFSET_MASK) << 2 * GK_OFFSET_BITS;
        /* Opposite octants share a pick, so a plane through a cell gives one point from each quarter. */
        const vuint number = ((x ^ z) >> (GK_OFFSET_BITS - 1) & 1) | ((y ^ z) >> (GK_OFFSET_BITS - 2) & 2);
        v_store(out->key_low + i, (vfloat)(cx | cy << GK_AXIS_BITS));
        v_store(out->key_high + i, (vfloat)(cy >> (32 - GK_AXIS_BITS) | cz << (2 * GK_AXIS_BITS - 32)));
        v_store(out->line + i, (vfloat)(line | ((x | y | z | at_zero) & 0x80000000u)));
        v_store(out->pick + i, (vfloat)((packed * GK_SCRAMBLE & GK_PACKED_MASK) | number << 30));
    }
}

static bool usable(gk_worker* worker, const double* point, const int32_t* quantised) {
    if (point[0] == 0 && point[1] == 0 && point[2] == 0) {
        ++worker->no_returns;
        return false;
    }
    if ((quantised[0] | quantised[1] | quantised[2]) >= 0) return true;
    ++worker->rejected;
    return false;
}

void GRB_FORM(gk_fill_voxels)(gk_grid* grid, gk_worker* worker, const double* xyz, size_t count) {
    int32_t zero[12];
    quantise(grid, (const double[3]){0, 0, 0}, 1, zero);
    int32_t triples[3 * STEP + 1] = {0};
    prepared ready;
    for (size_t start = 0; start < count; start += STEP) {
        const size_t step = count - start < STEP ? count - start : STEP;
        quantise(grid, xyz + 3 * start, step, triples);
        prepare(triples, step, zero, &ready);
        for (size_t i = 0; i < step; ++i) {
            uint32_t line = ready.line[i];
            if (__builtin_expect(line >> 31, 0)) {
                if (!usable(worker, xyz + 3 * (start + i), triples + 3 * i)) continue;
                line &= INT32_MAX;
            }
            const uint64_t key = ready.key_low[i] | (uint64_t)ready.key_high[i] << 32;
            gk_partial* entry = &worker->cache[line];
            if (__builtin_expect(entry->key != key, 0)) {
                if (entry->key != GK_NO_KEY) gk_grid_evict(grid, worker, entry);
                *entry = (gk_partial){{0}, {GK_NO_PICK, GK_NO_PICK, GK_NO_PICK, GK_NO_PICK}, key};
            }
            quad point, sums;
            memcpy(&point, triples + 3 * i, sizeof point);
            memcpy(&sums, entry->sums, sizeof sums);
            sums += (point & (quad){GK_OFFSET_MASK, GK_OFFSET_MASK, GK_OFFSET_MASK, 0}) | (quad){0, 0, 0, 1};
            memcpy(entry->sums, &sums, sizeof sums);
            uint32_t* pick = &entry->picks[ready.pick[i] >> 30];
            const uint32_t scrambled = ready.pick[i] & GK_PACKED_MASK;
            *pick = scrambled < *pick ? scrambled : *pick;
        }
    }
}
