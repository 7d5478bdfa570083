/* LVGL draws the screen in strips. The roads of each strip are read from the map as it is drawn, so
 * neither a frame buffer nor a list of lines is needed. */

#include "chart.h"

#include "retry.h"

/* The height of a pixel, in 1e-7 degree. It is about 2 m. */
#define PIXEL 180
/* A line this many pixels outside a strip may still touch it. */
#define MARGIN 4
/* The route is drawn until it is this many pixels from the rider, so that a long one costs no more. */
#define HORIZON 600

static struct {
    lv_obj_t *object;
    cw_router *router;
    cw_navigator *navigator;
    cw_coordinate rider;
    /* The rider's pixel, and the width of a pixel at that latitude. */
    lv_point_t centre;
    int32_t pixel_width;
    cw_status error;
} chart;

/* Brings a longitude, or a difference of two, into the range from -180 to 180 degrees. */
static int32_t wrap(int64_t lon) {
    const int64_t half_turn = 180 * (int64_t)CW_DEGREE;
    return (int32_t)(lon > half_turn ? lon - 2 * half_turn : lon < -half_turn ? lon + 2 * half_turn : lon);
}

static lv_point_precise_t to_pixel(cw_coordinate at) {
    return (lv_point_precise_t){chart.centre.x + wrap((int64_t)at.lon - chart.rider.lon) / chart.pixel_width,
                                chart.centre.y - (at.lat - chart.rider.lat) / PIXEL};
}

static cw_coordinate to_coordinate(int32_t x, int32_t y) {
    const int32_t lat = chart.rider.lat - (y - chart.centre.y) * PIXEL;
    return (cw_coordinate){LV_CLAMP(-90 * CW_DEGREE, lat, 90 * CW_DEGREE),
                           wrap(chart.rider.lon + (int64_t)(x - chart.centre.x) * chart.pixel_width)};
}

static lv_draw_line_dsc_t make_pen(uint32_t colour, int32_t width) {
    lv_draw_line_dsc_t pen;
    lv_draw_line_dsc_init(&pen);
    pen.color = lv_color_hex(colour);
    pen.width = width;
    pen.round_end = width > 2;
    return pen;
}

static lv_draw_line_dsc_t pen_for(cw_road_class road_class) {
    switch (road_class) {
    case CW_CLASS_MOTORWAY:
    case CW_CLASS_TRUNK:
    case CW_CLASS_PRIMARY:
    case CW_CLASS_SECONDARY: return make_pen(0xE8B060, 5);
    case CW_CLASS_CYCLEWAY: return make_pen(0x40A060, 2);
    case CW_CLASS_SERVICE:
    case CW_CLASS_TRACK: return make_pen(0xC0C0C0, 1);
    default: return make_pen(0xA0A0A0, 3);
    }
}

/* Moves the pen to `at`, and draws on the way unless this is the first point of a line. */
static void line_to(lv_layer_t *layer, lv_draw_line_dsc_t *pen, cw_coordinate at, bool is_first) {
    pen->p1 = pen->p2;
    pen->p2 = to_pixel(at);
    if (!is_first) lv_draw_line(layer, pen);
}

static cw_status draw_roads(lv_layer_t *layer) {
    static cw_scenery scenery;
    const lv_area_t *strip = &layer->buf_area;
    const cw_area area = {to_coordinate(strip->x1 - MARGIN, strip->y2 + MARGIN),
                          to_coordinate(strip->x2 + MARGIN, strip->y1 - MARGIN)};
    const uint32_t classes = CW_ALL_CLASSES & ~(1u << CW_CLASS_PATH | 1u << CW_CLASS_STEPS);
    cw_status status;
    TRY(status, cw_scenery_begin(chart.router, &scenery, &area, classes));
    for (;;) {
        cw_road road;
        TRY(status, cw_scenery_next_road(chart.router, &scenery, &road));
        if (status == CW_END) return CW_OK;
        lv_draw_line_dsc_t pen = pen_for(road.road_class);
        for (bool is_first = true;; is_first = false) {
            cw_coordinate point;
            TRY(status, cw_scenery_next_point(chart.router, &scenery, &point));
            if (status == CW_END) break;
            line_to(layer, &pen, point, is_first);
        }
    }
}

static cw_status draw_route(lv_layer_t *layer) {
    static cw_ahead ahead;
    lv_draw_line_dsc_t pen = make_pen(0x2060E0, 5);
    cw_status status;
    TRY(status, cw_ahead_begin(chart.router, &ahead, chart.navigator));
    for (bool is_first = true;; is_first = false) {
        cw_coordinate point;
        RETRY(status, cw_ahead_next(chart.router, &ahead, &point));
        /* A route that the navigator has yet to take up is drawn in the next frame. */
        if (status != CW_OK) return status == CW_END || status == CW_STALE ? CW_OK : status;
        line_to(layer, &pen, point, is_first);
        const int32_t distance = LV_ABS(pen.p2.x - chart.centre.x) + LV_ABS(pen.p2.y - chart.centre.y);
        if (!is_first && distance > HORIZON) return CW_OK;
    }
}

static void draw(lv_event_t *event) {
    if (chart.router == NULL) return;
    /* A damaged page among the roads must not hide the route. */
    const cw_status roads = draw_roads(lv_event_get_layer(event));
    const cw_status route = draw_route(lv_event_get_layer(event));
    if (roads < 0 || route < 0) chart.error = roads < 0 ? roads : route;
}

lv_obj_t *chart_create(lv_obj_t *parent) {
    chart.object = lv_obj_create(parent);
    lv_obj_add_event_cb(chart.object, draw, LV_EVENT_DRAW_MAIN, NULL);
    lv_obj_t *rider = lv_obj_create(chart.object);
    lv_obj_set_size(rider, 12, 12);
    lv_obj_set_style_radius(rider, LV_RADIUS_CIRCLE, 0);
    lv_obj_set_style_bg_color(rider, lv_color_hex(0xE02020), 0);
    lv_obj_set_style_bg_opa(rider, LV_OPA_COVER, 0);
    lv_obj_center(rider);
    return chart.object;
}

void chart_move(cw_router *router, cw_navigator *navigator, cw_coordinate rider) {
    lv_area_t box;
    lv_obj_update_layout(chart.object);
    lv_obj_get_coords(chart.object, &box);
    const int32_t degrees = LV_MIN(LV_ABS(rider.lat) + CW_DEGREE / 2, 89 * CW_DEGREE) / CW_DEGREE;
    chart.pixel_width = PIXEL * LV_TRIGO_SIN_MAX / lv_trigo_cos((int16_t)degrees);
    chart.centre = (lv_point_t){(box.x1 + box.x2 + 1) / 2, (box.y1 + box.y2 + 1) / 2};
    chart.router = router;
    chart.navigator = navigator;
    chart.rider = rider;
    lv_obj_invalidate(chart.object);
}

cw_status chart_take_error(void) {
    const cw_status error = chart.error;
    chart.error = CW_OK;
    return error;
}
