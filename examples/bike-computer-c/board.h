/* What the bike computer needs of its hardware. desktop.c supplies it with files; a product has its
 * own drivers instead. */

#ifndef BOARD_H
#define BOARD_H

#include "cairnway.h"

#define SCREEN_WIDTH 240
#define SCREEN_HEIGHT 320

/* Starts the hardware, and gives the card that has the map and the place that the rider has chosen. */
bool board_begin(int count, char **arguments, cw_storage *card, cw_coordinate *destination);

/* Waits for the receiver's next byte. It is false once the device is switched off. */
bool board_receive(uint8_t *byte);

/* Sends a rectangle of RGB565 pixels to the display. `is_last` marks the end of a frame. */
void board_display(int left, int top, int width, int height, const uint16_t *pixels, bool is_last);

void board_feed_watchdog(void);

void board_log(const char *what, const char *detail);

#endif
