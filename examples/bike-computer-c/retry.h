/* A card fails a read now and then. After CW_READ_ERROR, the same call goes on where it stopped. */

#ifndef RETRY_H
#define RETRY_H

#include "cairnway.h"

#define MOST_ATTEMPTS 4

/* Sets `status` to the result of `call`, which is repeated after a failed read. */
#define RETRY(status, call)                                         \
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {     \
        if (((status) = (call)) != CW_READ_ERROR) break;            \
    }

/* Does the same, and returns from the function if the call fails after all. */
#define TRY(status, call)                  \
    do {                                   \
        RETRY(status, call)                \
        if ((status) < 0) return (status); \
    } while (0)

#endif
