/* Runs kept inputs through the fuzzer's entry point, with any compiler. */
#include "fuzz.h"

#include <stdio.h>

int main(int count, char **paths)
{
    static uint8_t data[1 << 16];
    for (int n = 1; n < count; n++) {
        FILE *const file = fopen(paths[n], "rb");
        if (!file) {
            return 1;
        }
        puts(paths[n]);
        LLVMFuzzerTestOneInput(data, fread(data, 1, sizeof data, file));
        fclose(file);
    }
    return count > 1 ? 0 : 1;
}
