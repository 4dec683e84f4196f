#include "base/checksum.h"

#include <zlib.h>

bool checksum_file(FILE *file, size_t bytes, uint32_t *checksum)
{
    unsigned char chunk[1 << 16];
    uLong sum = 0;
    while (bytes > 0) {
        const size_t count = bytes < sizeof chunk ? bytes : sizeof chunk;
        if (fread(chunk, 1, count, file) != count) {
            return false;
        }
        sum = crc32_z(sum, chunk, count);
        bytes -= count;
    }
    *checksum = (uint32_t)sum;
    return true;
}

uint32_t checksum_bytes(const void *data, size_t bytes)
{
    return (uint32_t)crc32_z(0, data, bytes);
}
