/* The CRC-32C that ends each page of an E57 file. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { E57_PAGE_SIZE = 1024, E57_PAGE_PAYLOAD = 1020 };

/* The index of the first of `count` whole pages whose checksum is wrong, or `count`. */
size_t e57_first_bad_page(const uint8_t* pages, size_t count, bool portable);

/* Writes the checksum of each page into its last four bytes. */
void e57_seal_pages(uint8_t* pages, size_t count, bool portable);

#ifdef __cplusplus
}
#endif
