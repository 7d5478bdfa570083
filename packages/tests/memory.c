/* What a packaged library needs of the C library, which the emulated board does not have. */

#include <stddef.h>

void __aeabi_memmove(void *to, const void *from, size_t count) {
    volatile char *out = to;
    const char *in = from;
    for (size_t done = 0; done < count; done++) {
        const size_t at = out < in ? done : count - 1 - done;
        out[at] = in[at];
    }
}

void __aeabi_memset(void *to, size_t count, int byte) {
    for (volatile char *out = to; count > 0; count--) *out++ = (char)byte;
}

void __aeabi_memclr(void *to, size_t count) { __aeabi_memset(to, count, 0); }

void *memset(void *to, int byte, size_t count) {
    __aeabi_memset(to, count, byte);
    return to;
}

void *memcpy(void *to, const void *from, size_t count) {
    __aeabi_memmove(to, from, count);
    return to;
}

int memcmp(const void *first, const void *second, size_t count) {
    for (const unsigned char *a = first, *b = second; count > 0; count--, a++, b++) {
        if (*a != *b) return *a - *b;
    }
    return 0;
}

#define COPY(name) void name(void *, const void *, size_t) __attribute__((alias("__aeabi_memmove")))
#define SET(name) void name(void *, size_t, int) __attribute__((alias("__aeabi_memset")))
#define CLEAR(name) void name(void *, size_t) __attribute__((alias("__aeabi_memclr")))
COPY(__aeabi_memcpy);
COPY(__aeabi_memcpy4);
COPY(__aeabi_memcpy8);
COPY(__aeabi_memmove4);
COPY(__aeabi_memmove8);
SET(__aeabi_memset4);
SET(__aeabi_memset8);
CLEAR(__aeabi_memclr4);
CLEAR(__aeabi_memclr8);
