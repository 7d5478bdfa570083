/* The screen: the next maneuver at the top, the map below it, and what remains at the bottom. */

#ifndef SCREEN_H
#define SCREEN_H

#include "cairnway.h"

void screen_begin(void);

/* Shows the credit that the map's licence asks for. */
void screen_credit(const char *text);

/* Shows what the last fix has found. `street` is the road after the next maneuver. */
void screen_guide(const cw_guidance *guidance, const cw_trip *trip, const char *street);

/* Shows a problem in place of what remains, until the next screen_guide. */
void screen_warn(const char *text);

/* Draws what has changed, and sends it to the display. */
void screen_refresh(void);

#endif
