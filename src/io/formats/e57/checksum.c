#include "io/formats/e57/checksum.h"

#include <pthread.h>
#include <string.h>

#include "base/dispatch.h"

/* Every processor that has AVX2 has SSE 4.2, with its instruction for this CRC. */
#if defined(__x86_64__) && !defined(GRAVREG_PORTABLE)
#include <nmmintrin.h>
#define HAVE_CRC_INSTRUCTION
#endif

/* Each step of a CRC waits for the last, so several pages are summed in turn to fill the wait. */
enum { GROUP = 4, WORD_BYTES = E57_PAGE_PAYLOAD / 8 * 8 };

typedef void (*sum_group)(const uint8_t* const pages[GROUP], uint32_t sums[GROUP]);

/* tables[k][b] is the remainder of byte b followed by k zero bytes. */
static uint32_t tables[8][256];

static void fill_tables(void) {
    const uint32_t reflected_polynomial = 0x82F63B78;
    for (uint32_t byte = 0; byte < 256; ++byte) {
        uint32_t rest = byte;
        for (int bit = 0; bit < 64; ++bit) {
            rest = rest >> 1 ^ ((rest & 1) != 0 ? reflected_polynomial : 0);
            if (bit % 8 == 7) tables[bit / 8][byte] = rest;
        }
    }
}

static uint64_t word_at(const uint8_t* bytes) {
    uint64_t word = 0;
    memcpy(&word, bytes, sizeof word);
    return word;
}

static void sum_by_tables(const uint8_t* const pages[GROUP], uint32_t sums[GROUP]) {
    for (size_t at = 0; at < WORD_BYTES; at += 8) {
        for (int page = 0; page < GROUP; ++page) {
            const uint64_t word = word_at(pages[page] + at) ^ sums[page];
            uint32_t sum = 0;
            for (int k = 0; k < 8; ++k) sum ^= tables[7 - k][word >> 8 * k & 255];
            sums[page] = sum;
        }
    }
    for (int page = 0; page < GROUP; ++page) {
        for (size_t at = WORD_BYTES; at < E57_PAGE_PAYLOAD; ++at) {
            sums[page] = sums[page] >> 8 ^ tables[0][(sums[page] ^ pages[page][at]) & 255];
        }
    }
}

#ifdef HAVE_CRC_INSTRUCTION
__attribute__((target("sse4.2"))) static void sum_in_hardware(const uint8_t* const pages[GROUP], uint32_t sums[GROUP]) {
    uint64_t wide[GROUP];
    for (int page = 0; page < GROUP; ++page) wide[page] = sums[page];
    for (size_t at = 0; at < WORD_BYTES; at += 8) {
        for (int page = 0; page < GROUP; ++page) wide[page] = _mm_crc32_u64(wide[page], word_at(pages[page] + at));
    }
    for (int page = 0; page < GROUP; ++page) {
        sums[page] = _mm_crc32_u32((uint32_t)wide[page], (uint32_t)word_at(pages[page] + WORD_BYTES));
    }
}
#endif

static sum_group choose(bool portable) {
#ifdef HAVE_CRC_INSTRUCTION
    if (!portable && grb_has_simd()) return sum_in_hardware;
#endif
    (void)portable;
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_tables);
    return sum_by_tables;
}

/* The checksums of the pages from `first`, as a file stores them: the highest byte first. Returns how many. */
static size_t sum_next(sum_group sum, const uint8_t* pages, size_t first, size_t count, uint32_t sums[GROUP]) {
    const size_t size = count - first < GROUP ? count - first : GROUP;
    const uint8_t* group[GROUP];
    for (size_t k = 0; k < GROUP; ++k) {
        group[k] = pages + (first + (k < size ? k : 0)) * E57_PAGE_SIZE;
        sums[k] = UINT32_MAX;
    }
    sum(group, sums);
    for (size_t k = 0; k < GROUP; ++k) sums[k] = __builtin_bswap32(~sums[k]);
    return size;
}

size_t e57_first_bad_page(const uint8_t* pages, size_t count, bool portable) {
    const sum_group sum = choose(portable);
    for (size_t first = 0; first < count; first += GROUP) {
        uint32_t sums[GROUP];
        const size_t size = sum_next(sum, pages, first, count, sums);
        for (size_t k = 0; k < size; ++k) {
            if (memcmp(pages + (first + k) * E57_PAGE_SIZE + E57_PAGE_PAYLOAD, &sums[k], 4) != 0) return first + k;
        }
    }
    return count;
}

void e57_seal_pages(uint8_t* pages, size_t count, bool portable) {
    const sum_group sum = choose(portable);
    for (size_t first = 0; first < count; first += GROUP) {
        uint32_t sums[GROUP];
        const size_t size = sum_next(sum, pages, first, count, sums);
        for (size_t k = 0; k < size; ++k) memcpy(pages + (first + k) * E57_PAGE_SIZE + E57_PAGE_PAYLOAD, &sums[k], 4);
    }
}
