/* What the example needs of its board. host.c is for a desktop, and mps2.c for a Cortex-M4. */

#ifndef BOARD_H
#define BOARD_H

#include "cairnway.h"

/* Opens the map with this file name, and sets `storage` to its address or to a read callback. */
bool board_map(const char *name, bool mapped, cw_storage *storage);

/* Memory that stands in for a flash chip. */
#define BOARD_FLASH_SIZE (1 << 20)
uint8_t *board_flash(void);

void print(const char *text);
/* Prints `number`, and then `text`. */
void print_number(int64_t number, const char *text);
/* Reads a whole number, for want of a C library. False unless that is all of `text`. */
bool parse_number(const char *text, int32_t *number);

#endif
