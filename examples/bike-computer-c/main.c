/* A bike computer: it reads a receiver's NMEA, guides to one destination, and draws the map. */

#include "board.h"
#include "chart.h"
#include "retry.h"
#include "screen.h"

#define SNAP_RADIUS_M 1000
/* The work between two feeds of the watchdog. */
#define SCANS_A_STEP 32

/* Everything large is static, so that the linker accounts for it. */
static uint32_t buffer[48 * 1024 / sizeof(uint32_t)];
static cw_router router;
static cw_navigator navigator;
static cw_nmea nmea;

static cw_status begin(const cw_storage *card, cw_coordinate destination) {
    static char credit[128];
    cw_place place;
    cw_status status;
    TRY(status, cw_open(&router, card, buffer, sizeof buffer, "bike"));
    TRY(status, cw_attribution(&router, credit, sizeof credit));
    screen_credit(credit);
    TRY(status, cw_snap(&router, destination, SNAP_RADIUS_M, CW_UNKNOWN, &place));
    TRY(status, cw_navigator_begin(&router, &navigator, NULL, 0, &place));
    TRY(status, cw_navigator_set_destination_point(&router, &navigator, destination));
    return cw_nmea_begin(&router, &nmea);
}

/* Takes a fix, and finds a new route if the fix calls for one. */
static cw_status follow(const cw_fix *fix) {
    cw_route route;
    cw_status status;
    TRY(status, cw_navigator_post(&router, &navigator, fix));
    do {
        board_feed_watchdog();
        TRY(status, cw_navigator_step(&router, &navigator, SCANS_A_STEP, &route));
        if (status == CW_OK) board_log("route", route.exact ? "the best" : "perhaps not the best");
    } while (status != CW_END);
    return CW_OK;
}

/* Puts the next maneuver and what remains on the screen. */
static cw_status show(const cw_fix *fix) {
    static cw_name name;
    cw_guidance guidance;
    cw_trip trip;
    cw_status status;
    TRY(status, cw_navigator_guidance(&router, &navigator, &guidance));
    TRY(status, cw_navigator_trip(&router, &navigator, &trip));
    chart_move(&router, &navigator, guidance.stage == CW_ON_ROUTE ? guidance.position : fix->at);
    /* The turn is shown even if its street's name cannot be read. */
    RETRY(status, cw_road_name(&router, guidance.has_next ? guidance.next.name : CW_NO_NAME, &name));
    screen_guide(&guidance, &trip, name.street[0] != '\0' ? name.street : name.number);
    return status;
}

/* Tells the rider and the log of an error. */
static void report(cw_status status) {
    if (status >= 0) return;
    board_log("error", cw_status_text(status));
    screen_warn(cw_status_text(status));
}

int main(int count, char **arguments) {
    cw_storage card;
    cw_coordinate destination;
    if (!board_begin(count, arguments, &card, &destination)) return 2;
    screen_begin();
    const cw_status begun = begin(&card, destination);
    if (begun < 0) {
        report(begun);
        screen_refresh();
        return 1;
    }

    /* No error ends the ride. The old route stays, and the next fix tries again. */
    for (uint8_t byte; board_receive(&byte);) {
        cw_fix fix;
        if (cw_nmea_push(&nmea, byte, &fix) != CW_OK) continue;
        const cw_status followed = follow(&fix);
        report(show(&fix));
        report(followed);
        report(chart_take_error());
        screen_refresh();
    }
    return 0;
}
