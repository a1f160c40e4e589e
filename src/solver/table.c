#include "solver/table.h"

#include <math.h>

enum { kDigitBits = 11, kDigits = 3, kBuckets = 1 << kDigitBits, kPrefetchRows = 16 };

/* Unsigned integers in the order of the floats: flip every bit of a negative one, and the sign of the others. */
static uint32_t ordered_bits(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits ^ ((0U - (bits >> 31)) | 0x80000000U);
}

static float from_ordered_bits(uint32_t key) {
    const uint32_t bits = key ^ (((key >> 31) - 1) | 0x80000000U);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static uint32_t digit(uint32_t key, int place) {
    return (key >> (place * kDigitBits)) & (kBuckets - 1);
}

typedef struct keyed_match {
    uint32_t key, match;
} keyed_match;

/* A radix sort from the lowest digit, whose last pass doubles as the copy out. */
bool grs_table_init(grs_table* table, const grs_frame* frame, float* rises, float lowest, float highest,
                    grs_arena* arena) {
    const uint32_t matches = frame->match_count;
    uint32_t count = 0;
    for (uint32_t i = 0; i < matches; ++i) count += (rises[i] >= lowest) & (rises[i] <= highest);
    *table = (grs_table){.frame = frame, .count = count, .rise = rises};
    table->match = grs_allocate(arena, count, sizeof *table->match);
    const grs_arena mark = *arena;
    keyed_match* first = grs_allocate(arena, count, sizeof *first);
    keyed_match* second = grs_allocate(arena, count, sizeof *second);
    if (!table->match || !first || !second) return false;
    for (uint32_t i = 0, kept = 0; i < matches; ++i) {
        first[kept] = (keyed_match){ordered_bits(rises[i]), i};
        kept += (rises[i] >= lowest) & (rises[i] <= highest);
    }

    uint32_t next[kDigits][kBuckets] = {{0}};
    for (uint32_t i = 0; i < count; ++i) {
        for (int place = 0; place < kDigits; ++place) ++next[place][digit(first[i].key, place)];
    }
    uint32_t totals[kDigits] = {0};
    for (int bucket = 0; bucket < kBuckets; ++bucket) {
        for (int place = 0; place < kDigits; ++place) {
            const uint32_t size = next[place][bucket];
            next[place][bucket] = totals[place];
            totals[place] += size;
        }
    }
    for (uint32_t i = 0; i < count; ++i) second[next[0][digit(first[i].key, 0)]++] = first[i];
    for (uint32_t i = 0; i < count; ++i) first[next[1][digit(second[i].key, 1)]++] = second[i];
    for (uint32_t i = 0; i < count; ++i) {
        const keyed_match entry = first[i];
        const uint32_t row = next[2][digit(entry.key, 2)]++;
        table->match[row] = entry.match;
        table->rise[row] = from_ordered_bits(entry.key);
    }
    grs_release(arena, mark);
    return true;
}

/* In order of rise the caller's points are visited at random. */
static void prefetch_match(const grs_table* table, uint32_t row) {
    const grs_frame* frame = table->frame;
    if (frame->all_pairs || row >= table->count) return;
    __builtin_prefetch(frame->source.bytes + table->match[row] * frame->source.stride);
    __builtin_prefetch(frame->target.bytes + table->match[row] * frame->target.stride);
}

static bool fill_rows(void* context, size_t begin, size_t end, int worker) {
    (void)worker;
    const grs_table* table = context;
    const grs_frame local = *table->frame; /* no store below can alias it */
    const uint32_t first_row = table->filled.begin;
    for (uint32_t i = (uint32_t)begin; i < end; ++i) {
        prefetch_match(table, first_row + i + kPrefetchRows);
        const grs_match match = grs_frame_match(&local, table->match[first_row + i]);
        table->exact[i] = match;
        table->px[i] = (float)match.px;
        table->py[i] = (float)match.py;
        table->qx[i] = (float)match.qx;
        table->qy[i] = (float)match.qy;
    }
    return true;
}

bool grs_table_fill(grs_table* table, grs_range rows, grs_arena* arena) {
    const uint32_t count = rows.end - rows.begin;
    table->filled = rows;
    table->px = grs_allocate(arena, count, sizeof(float));
    table->py = grs_allocate(arena, count, sizeof(float));
    table->qx = grs_allocate(arena, count, sizeof(float));
    table->qy = grs_allocate(arena, count, sizeof(float));
    table->exact = grs_allocate(arena, count, sizeof *table->exact);
    if (!table->px || !table->py || !table->qx || !table->qy || !table->exact) return false;
    return grs_pass(table->frame, count, fill_rows, table);
}

static uint32_t rows_below(const grs_table* table, float rise, bool or_equal) {
    uint32_t low = 0, high = table->count;
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (table->rise[middle] < rise || (or_equal && table->rise[middle] == rise)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* Rounding to float keeps order, so a rise inside the limits stays inside the rounded limits. */
grs_range grs_table_band(const grs_table* table, double z, double radius) {
    radius += table->frame->slack;
    return (grs_range){rows_below(table, (float)(z - radius), false), rows_below(table, (float)(z + radius), true)};
}

size_t grs_table_recount(const grs_table* table, const grs_pose* pose, const double matrix[16], uint8_t* seen) {
    const grs_frame* frame = table->frame;
    if (frame->all_pairs) memset(seen, 0, frame->source.count);
    const grs_range band = grs_table_band(table, pose->z, 1);
    /* Only a residual within rounding of the threshold needs the caller's arithmetic. */
    const double inner = frame->slack < 1 ? 1 - frame->slack : 0, outer = 1 + frame->slack;
    size_t inliers = 0;
    for (uint32_t row = band.begin; row < band.end; ++row) {
        const bool filled = row >= table->filled.begin && row < table->filled.end;
        const double squared = filled ? grs_squared_residual(pose, grs_table_row(table, row)) : 1;
        if (squared > outer * outer) continue;
        if (!(squared < inner * inner) && !grs_frame_is_inlier(frame, matrix, table->match[row])) continue;
        if (frame->all_pairs) {
            uint8_t* counted = &seen[grs_source_of(frame, table->match[row])];
            if (*counted) continue;
            *counted = 1;
        }
        ++inliers;
    }
    return inliers;
}
