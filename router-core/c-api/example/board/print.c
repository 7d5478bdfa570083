/* Numbers as text, with no C library. */

#include "board.h"

void print_number(int64_t number, const char *text) {
    char digits[21];
    char *first = &digits[20];
    uint64_t rest = number < 0 ? -(uint64_t)number : (uint64_t)number;
    *first = '\0';
    do {
        *--first = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest != 0);
    print(number < 0 ? "-" : "");
    print(first);
    print(text);
}

bool parse_number(const char *text, int32_t *number) {
    const bool is_negative = *text == '-';
    const char *digit = text + is_negative;
    int64_t value = 0;
    do {
        value = value * 10 + (*digit - '0');
        if (*digit < '0' || *digit > '9' || value > INT32_MAX) return false;
    } while (*++digit != '\0');
    *number = (int32_t)(is_negative ? -value : value);
    return true;
}
