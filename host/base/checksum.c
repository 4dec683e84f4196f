#include "base/checksum.h"

#include <fts.h>
#include <sys/stat.h>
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

bool checksum_path(const char *path, size_t most, size_t *bytes, uint32_t *checksum)
{
    FTS *const walk =
        fts_open((char *[]){(char *)path, NULL}, FTS_COMFOLLOW | FTS_PHYSICAL | FTS_NOCHDIR, NULL);
    bool ok = walk != NULL;
    *bytes = *checksum = 0;
    for (const FTSENT *entry = NULL; ok && (entry = fts_read(walk));) {
        const bool is_file = entry->fts_info == FTS_F;
        const size_t size = is_file ? (size_t)entry->fts_statp->st_size : 0;
        FILE *const file = is_file ? fopen(entry->fts_path, "rb") : NULL;
        uint32_t part = 0;
        ok = is_file ? file && checksum_file(file, size < most ? size : most, &part)
                     : entry->fts_errno == 0;
        *bytes += size;
        *checksum += part;
        if (file) {
            fclose(file);
        }
    }
    if (walk) {
        fts_close(walk);
    }
    return ok;
}

uint32_t checksum_bytes(const void *data, size_t bytes)
{
    return (uint32_t)crc32_z(0, data, bytes);
}
