#ifndef RIPA_CHECKSUM_H
#define RIPA_CHECKSUM_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* The CRC-32 of the next `bytes` bytes of a file. False if it has fewer. */
bool checksum_file(FILE *file, size_t bytes, uint32_t *checksum);

/* The size of a file and the checksum of its first `most` bytes; for a folder, their sums over the
   files in it. */
bool checksum_path(const char *path, size_t most, size_t *bytes, uint32_t *checksum);

uint32_t checksum_bytes(const void *data, size_t bytes);

#endif
