/* The one assertion of the C tests. */

#ifndef CHECK_H
#define CHECK_H

#include "board.h"

#define CHECK(holds) check((holds), __LINE__, #holds)

static int failures;

static void check(bool holds, int number, const char *text) {
    if (holds) return;
    failures++;
    print("line ");
    print_number(number, ": ");
    print(text);
    print("\n");
}

#endif
