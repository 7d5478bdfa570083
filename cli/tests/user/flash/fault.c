/* Preloaded into the command, this strikes its FAULT_AT-th change to a file, counted from 0.
 *
 * FAULT=kill   half of that write is made, and the process is killed
 * FAULT=full   half of it is made, and from then on nothing that needs room succeeds
 * FAULT=rot    it writes one wrong bit, and says nothing
 *
 * A line on standard error tells that the fault was reached.
 */

#define _GNU_SOURCE

#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))

static long changes;

static int is(const char *fault) { return strcmp(getenv("FAULT"), fault) == 0; }

/* Negative before the fault, zero at it, and positive after it. */
static long next_change(void) {
    const long since = changes++ - atol(getenv("FAULT_AT"));
    if (since == 0) REAL(write)(2, "fault\n", 6);
    return since;
}

static int fails(long since) {
    if (since < 0 || is("rot")) return 0;
    if (is("kill")) raise(SIGKILL);
    errno = ENOSPC;
    return 1;
}

ssize_t write(int file, const void *bytes, size_t size) {
    const long since = file > 2 ? next_change() : -1;
    if (since == 0 && is("rot")) {
        const char wrong = (char)(*(const char *)bytes ^ 1);
        return REAL(write)(file, &wrong, 1);
    }
    if (since == 0) REAL(write)(file, bytes, size / 2);
    return fails(since) ? -1 : REAL(write)(file, bytes, size);
}

/* The data need not outlast the test, so nothing waits for the disk. */
int fsync(int file) { return file > 2 && fails(next_change()) ? -1 : 0; }

int rename(const char *from, const char *to) { return fails(next_change()) ? -1 : REAL(rename)(from, to); }

int unlink(const char *name) { return fails(is("kill") ? next_change() : -1) ? -1 : REAL(unlink)(name); }
