/* The moving map: the roads, the route ahead and the rider, with north at the top. */

#ifndef CHART_H
#define CHART_H

#include "cairnway.h"
#include "lvgl.h"

/* Makes the LVGL object. It is blank until chart_move has been called. */
lv_obj_t *chart_create(lv_obj_t *parent);

/* Centres the map on the rider, and has LVGL draw it again. */
void chart_move(cw_router *router, cw_navigator *navigator, cw_coordinate rider);

/* The error that left the last frame incomplete, or CW_OK. */
cw_status chart_take_error(void);

#endif
