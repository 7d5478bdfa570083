#include "screen.h"

#include "board.h"
#include "chart.h"
#include "lvgl.h"

#define STRIP_HEIGHT 40
#define HEADER_HEIGHT 56
#define FOOTER_HEIGHT 24

static lv_obj_t *headline, *street_name, *footer, *credit;

static void flush(lv_display_t *display, const lv_area_t *area, uint8_t *pixels) {
    board_display(area->x1, area->y1, lv_area_get_width(area), lv_area_get_height(area), (const uint16_t *)pixels,
                  lv_display_flush_is_last(display));
    board_feed_watchdog();
    lv_display_flush_ready(display);
}

static lv_obj_t *add_label(const lv_font_t *font, int32_t top) {
    lv_obj_t *label = lv_label_create(lv_screen_active());
    lv_obj_set_style_text_font(label, font, 0);
    lv_obj_set_pos(label, 4, top);
    lv_obj_set_size(label, SCREEN_WIDTH - 8, lv_font_get_line_height(font));
    lv_label_set_long_mode(label, LV_LABEL_LONG_MODE_CLIP);
    lv_label_set_text(label, "");
    return label;
}

/* The ASCII character to draw for the character with this code, or zero if it is of another script. */
static char base_letter(uint32_t code) {
    static const char latin[] = "AAAAAAACEEEEIIIIDNOOOOOxOUUUUYPsaaaaaaaceeeeiiiidnooooo/ouuuuypy"
                                "AaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGgGgGgHhHhIiIiIiIiIiIiJjKkkLlLlLlL"
                                "lLlNnNnNnnNnOoOoOoOoRrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZzs";
    static const char vietnamese[] = "AaAaAaAaAaAaAaAaAaAaAaAaEeEeEeEeEeEeEeEeIiIiOo"
                                     "OoOoOoOoOoOoOoOoOoOoOoUuUuUuUuUuUuUuYyYyYyYy";
    if (code < 0x80) return (char)code;
    if (code >= 0xC0 && code <= 0x17F) return latin[code - 0xC0];
    if (code == 0x1A0 || code == 0x1A1) return "Oo"[code - 0x1A0];
    if (code == 0x1AF || code == 0x1B0) return "Uu"[code - 0x1AF];
    if (code >= 0x218 && code <= 0x21B) return "SsTt"[code - 0x218];
    if (code >= 0x1EA0 && code <= 0x1EF9) return vietnamese[code - 0x1EA0];
    if (code >= 0x2010 && code <= 0x2015) return '-';
    return code == 0x2018 || code == 0x2019 ? '\'' : '\0';
}

/* LVGL's own fonts have only ASCII, so this drops the accents of Latin letters, and leaves out other
 * scripts. A product has a font for the names on its maps, and calls lv_label_set_text. */
static void set_plain_text(lv_obj_t *label, const char *text) {
    char plain[64];
    size_t length = 0;
    for (const uint8_t *byte = (const uint8_t *)text; *byte != 0 && length + 4 < sizeof plain;) {
        uint32_t code = *byte++;
        if (code >= 0xC0) code &= code >= 0xF0 ? 0x07 : code >= 0xE0 ? 0x0F : 0x1F;
        while ((*byte & 0xC0) == 0x80) code = code << 6 | (*byte++ & 0x3Fu);
        if (code == 0xA9) {
            length += lv_strlcpy(&plain[length], "(c)", 4);
        } else if (base_letter(code) != '\0') {
            plain[length++] = base_letter(code);
        }
    }
    plain[length] = '\0';
    lv_label_set_text(label, plain);
}

void screen_begin(void) {
    static uint32_t strip[SCREEN_WIDTH * STRIP_HEIGHT * sizeof(uint16_t) / sizeof(uint32_t)];
    lv_init();
    lv_display_t *display = lv_display_create(SCREEN_WIDTH, SCREEN_HEIGHT);
    lv_display_set_buffers(display, strip, NULL, sizeof strip, LV_DISPLAY_RENDER_MODE_PARTIAL);
    lv_display_set_flush_cb(display, flush);
    lv_obj_set_style_bg_opa(lv_screen_active(), LV_OPA_COVER, 0);

    lv_obj_t *chart = chart_create(lv_screen_active());
    lv_obj_set_pos(chart, 0, HEADER_HEIGHT);
    lv_obj_set_size(chart, SCREEN_WIDTH, SCREEN_HEIGHT - HEADER_HEIGHT - FOOTER_HEIGHT);
    headline = add_label(&lv_font_montserrat_20, 6);
    street_name = add_label(&lv_font_montserrat_14, 32);
    credit = add_label(&lv_font_montserrat_10, SCREEN_HEIGHT - FOOTER_HEIGHT - 11);
    lv_obj_set_style_bg_opa(credit, LV_OPA_80, 0);
    footer = add_label(&lv_font_montserrat_14, SCREEN_HEIGHT - FOOTER_HEIGHT + 4);
}

void screen_credit(const char *text) { set_plain_text(credit, text); }

static const char *words_for(const cw_instruction *next, const cw_trip *trip) {
    const bool is_left = next->side < 0;
    switch (next->maneuver) {
    case CW_TURN_SLIGHT: return is_left ? "Bear left" : "Bear right";
    case CW_TURN: return is_left ? "Turn left" : "Turn right";
    case CW_TURN_SHARP: return is_left ? "Sharp left" : "Sharp right";
    case CW_KEEP:
    case CW_ON_RAMP:
    case CW_OFF_RAMP: return is_left ? "Keep left" : "Keep right";
    case CW_ROUNDABOUT: return "Roundabout";
    case CW_FERRY: return "Take the ferry";
    case CW_U_TURN: return "Turn round";
    case CW_ARRIVE: return trip->short_by_m == 0 ? "Arrive" : "Route ends";
    default: return "Go on";
    }
}

void screen_guide(const cw_guidance *guidance, const cw_trip *trip, const char *street) {
    /* A new route has its first maneuver while the stage is still CW_WAITING for a fix to fit it. */
    const bool has_next = guidance->has_next && (guidance->stage == CW_ON_ROUTE || guidance->stage == CW_WAITING);
    const unsigned metres = guidance->to_next_dm / 10;
    if (has_next && guidance->next.maneuver == CW_ROUNDABOUT && guidance->next.number != 0) {
        lv_label_set_text_fmt(headline, "Exit %u in %u m", guidance->next.number, metres);
    } else if (has_next) {
        lv_label_set_text_fmt(headline, "%s in %u m", words_for(&guidance->next, trip), metres);
    } else if (guidance->stage == CW_ARRIVED && trip->short_by_m != 0) {
        lv_label_set_text_fmt(headline, "Ends %u m short", (unsigned)trip->short_by_m);
    } else if (guidance->stage == CW_ARRIVED) {
        lv_label_set_text(headline, "Arrived");
    } else {
        lv_label_set_text(headline, guidance->stage == CW_OFF_ROUTE ? "Off the route" : "Finding a route");
    }
    set_plain_text(street_name, has_next ? street : "");

    const unsigned hectometres = (guidance->remaining.decimetres + 500) / 1000;
    const unsigned minutes = (guidance->remaining.centiseconds + 3000) / 6000;
    lv_label_set_text_fmt(footer, "%u.%u km, %u min", hectometres / 10, hectometres % 10, minutes);
    board_log(lv_label_get_text(headline), has_next ? street : "");
}

void screen_warn(const char *text) { lv_label_set_text_fmt(footer, LV_SYMBOL_WARNING " %s", text); }

void screen_refresh(void) { lv_refr_now(NULL); }
