/* The C API's conditions, on one road that runs north through four nodes, 0.01 degree apart. Its
 * middle third has a toll, and is closed on Sundays until noon. The traffic file slows the last
 * third.
 *
 *     conditions_test MAP.cwm TRAFFIC.cwt
 */

#include "cairnway.h"
#include "check.h"

#define HOUR_MS 3600000
#define SUNDAY_NOON_MS 1772366400000

static uint32_t buffer[16 * 1024 / sizeof(uint32_t)], traffic_buffer[1024];
static cw_router router;
static cw_search search;
static cw_navigator navigator;
static cw_traffic traffic;
static cw_storage map, file;
static cw_place from, to;
static cw_route route;
static cw_span plain, totals;
static cw_guidance guidance;
static cw_trip trip;
static uint32_t avoided_dm;
static char text[CW_CAVEAT_TEXT_SIZE];

/* The point that is this many thirtieths along the road. */
static cw_coordinate along(int32_t part) { return (cw_coordinate){10 * CW_DEGREE + part * 10000, 10 * CW_DEGREE}; }

static cw_status find(void) {
    cw_status status = cw_search_begin(&router, &search, &from, NULL, 0, &to);
    if (status != CW_OK) return status;
    do status = cw_search_step(&router, &search, 8, &route);
    while (status == CW_PENDING);
    return status == CW_OK ? cw_totals_under_conditions(&router, &totals, &avoided_dm) : status;
}

/* Feeds one fix, runs any search that it begins, and returns whether that gave a route. */
static bool drive_to(int32_t part, int64_t time_ms) {
    const cw_fix fix = {along(part), 0, 1000, 5, time_ms};
    cw_status status;
    CHECK(cw_navigator_feed(&router, &navigator, &fix) == CW_OK);
    do status = cw_navigator_step(&router, &navigator, 8, &route);
    while (status == CW_PENDING);
    CHECK(status >= 0 && cw_navigator_guidance(&router, &navigator, &guidance) == CW_OK);
    CHECK(cw_navigator_trip(&router, &navigator, &trip) == CW_OK);
    return status == CW_OK;
}

static bool text_ends_with(const char *end) {
    size_t length = 0, tail = 0;
    while (text[length] != '\0') length++;
    while (end[tail] != '\0') tail++;
    while (tail > 0 && length > 0 && text[length - 1] == end[tail - 1]) length--, tail--;
    return tail == 0;
}

static void a_toll_that_cannot_be_avoided_is_reported(void) {
    CHECK(route.caveat == CW_NO_CAVEAT && route.remedy == CW_NO_REMEDY && avoided_dm == 0);
    CHECK(cw_avoid(&router, CW_AVOID_TOLL) == CW_OK && find() == CW_OK && route.exact);
    CHECK(route.caveat == CW_UNAVOIDABLE && route.remedy == CW_NO_REMEDY);
    CHECK(avoided_dm > 11000 && avoided_dm < 11200 && totals.centiseconds == plain.centiseconds);
    CHECK(cw_caveat_text(route.caveat, route.remedy, text, sizeof text) == CW_OK);
    CHECK(text_ends_with("no sensible way without them."));
    CHECK(cw_close_road(&router, along(15), CW_UNKNOWN) == CW_OK);
    CHECK(cw_totals_under_conditions(&router, &totals, &avoided_dm) == CW_NO_ROUTE && find() == CW_NO_ROUTE);
}

static void every_caveat_has_a_text_that_fits(void) {
    for (cw_caveat caveat = CW_NO_CAVEAT; caveat <= CW_UNPROVEN; caveat++) {
        for (cw_remedy remedy = CW_NO_REMEDY; remedy <= CW_FULL_IMAGE; remedy++) {
            CHECK(cw_caveat_text(caveat, remedy, text, sizeof text) == CW_OK);
            CHECK((text[0] == '\0') == (caveat == CW_NO_CAVEAT));
        }
    }
    CHECK(cw_caveat_text(CW_NOT_AVOIDED, CW_MORE_RAM, text, sizeof text) == CW_OK);
    CHECK(text_ends_with("without them. More RAM would help."));
    CHECK(cw_caveat_text(CW_UNPROVEN, CW_MORE_RAM, text, 45) == CW_TOO_MANY && text[0] == '\0');
}

static void bad_arguments_are_refused(void) {
    CHECK(cw_caveat_text(CW_UNPROVEN + 1, CW_NO_REMEDY, text, sizeof text) == CW_BAD_ARGUMENT);
    CHECK(cw_caveat_text(CW_UNPROVEN, CW_FULL_IMAGE + 1, text, sizeof text) == CW_BAD_ARGUMENT);
    CHECK(cw_caveat_text(CW_UNPROVEN, CW_NO_REMEDY, NULL, sizeof text) == CW_BAD_ARGUMENT);
    CHECK(cw_totals_under_conditions(&router, &totals, NULL) == CW_BAD_ARGUMENT);
    CHECK(cw_turn_costs(&router, 3) == CW_BAD_ARGUMENT && cw_turn_costs(&router, CW_LEFT_HAND_TRAFFIC) == CW_OK);
    CHECK(cw_depart(NULL, 0) == CW_BAD_ARGUMENT && cw_traffic_end(NULL) == CW_BAD_ARGUMENT);
    CHECK(cw_traffic_begin(&router, NULL, &file, traffic_buffer, sizeof traffic_buffer) == CW_BAD_ARGUMENT);
    CHECK(cw_traffic_begin(&router, &traffic, &file, traffic_buffer, 64) == CW_OUT_OF_MEMORY);
    CHECK(cw_traffic_begin(&router, &traffic, &map, traffic_buffer, sizeof traffic_buffer) == CW_BAD_TRAFFIC);
    CHECK(cw_select_profile(&router, "foot") == CW_OK);
    CHECK(cw_traffic_begin(&router, &traffic, &file, traffic_buffer, sizeof traffic_buffer) == CW_FOREIGN_TRAFFIC);
    CHECK(cw_open_with(&router, &map, buffer, sizeof buffer, NULL, 4) == CW_BAD_ARGUMENT);
}

static void the_remaining_time_counts_the_traffic_ahead(void) {
    CHECK(cw_navigator_begin(&router, &navigator, NULL, 0, &to) == CW_OK && !drive_to(0, 0) && trip.delay_cs == 0);
    CHECK(cw_traffic_begin(&router, &traffic, &file, traffic_buffer, sizeof traffic_buffer) == CW_OK);
    CHECK(drive_to(0, 1000) && cw_totals_under_conditions(&router, &totals, &avoided_dm) == CW_OK);
    const uint32_t delay = totals.centiseconds - plain.centiseconds;
    CHECK(delay > 30000 && trip.delay_cs == delay && guidance.remaining.centiseconds == totals.centiseconds);
    CHECK(guidance.arrival_ms == 1000 + 10 * (int64_t)totals.centiseconds);
    for (int32_t part = 1; part <= 25; part++) CHECK(!drive_to(part, part * 10000));
    CHECK(trip.delay_cs > delay / 2 - 500 && trip.delay_cs < delay / 2 + 500);
    CHECK(cw_traffic_end(&router) == CW_OK && drive_to(25, 260000) && trip.delay_cs == 0);
}

static void a_traffic_file_that_does_not_open_harms_nothing(void) {
    static cw_traffic second;
    static cw_traffic_opening opening;
    static cw_tally tally;
    static uint32_t second_buffer[256];
    CHECK(cw_traffic_begin(&router, &traffic, &file, traffic_buffer, sizeof traffic_buffer) == CW_OK);
    CHECK(cw_traffic_begin(&router, &second, &map, second_buffer, sizeof second_buffer) == CW_BAD_TRAFFIC);
    CHECK(find() == CW_OK && totals.centiseconds > plain.centiseconds && cw_tally_begin(&router, &tally) == CW_OK);
    /* This overwrites the file in use, which must then be used no more. */
    CHECK(cw_traffic_begin(&router, &traffic, &map, traffic_buffer, sizeof traffic_buffer) == CW_BAD_TRAFFIC);
    CHECK(cw_tally_step(&router, &tally, 9, &totals, &avoided_dm) == CW_STALE);
    CHECK(find() == CW_OK && totals.centiseconds == plain.centiseconds);
    CHECK(cw_traffic_opening_begin(&router, &opening, &file, second_buffer, sizeof second_buffer) == CW_OK);
    CHECK(cw_swap_map(&router, &map, NULL) == CW_OK);
    CHECK(cw_traffic_opening_step(&router, &opening, 99, &second) == CW_NOT_READY);
}

static void a_later_search_departs_at_the_time_of_its_fix(void) {
    CHECK(cw_depart(&router, SUNDAY_NOON_MS - 2 * HOUR_MS) == CW_OK && find() == CW_OK);
    CHECK(cw_navigator_begin(&router, &navigator, NULL, 0, &to) == CW_OK && !drive_to(0, 0));
    const int64_t arrival = guidance.arrival_ms;
    CHECK(arrival > 2 * HOUR_MS && arrival == 10 * (int64_t)totals.centiseconds);
    CHECK(!drive_to(0, HOUR_MS) && guidance.arrival_ms == arrival);
    CHECK(cw_avoid(&router, CW_AVOID_FERRY) == CW_OK && drive_to(0, HOUR_MS) && guidance.arrival_ms == arrival);
    CHECK(cw_avoid(&router, 0) == CW_OK && drive_to(0, 3 * HOUR_MS) && trip.delay_cs == 0);
}

int main(int count, char **arguments) {
    static void (*const tests[])(void) = {
        a_toll_that_cannot_be_avoided_is_reported,
        every_caveat_has_a_text_that_fits,
        bad_arguments_are_refused,
        the_remaining_time_counts_the_traffic_ahead,
        a_traffic_file_that_does_not_open_harms_nothing,
        a_later_search_departs_at_the_time_of_its_fix,
    };
    const int total = sizeof tests / sizeof *tests;
    int failed = 0;
    map.crc32 = file.crc32 = cw_software_crc32;
    if (count != 3 || !board_map(arguments[1], false, &map) || !board_map(arguments[2], false, &file)) return 2;
    for (int test = 0; test < total; test++) {
        failures = 0;
        CHECK(cw_open_with(&router, &map, buffer, sizeof buffer, NULL, CW_OPEN_FOR_CONDITIONS) == CW_OK);
        CHECK(cw_snap(&router, along(0), 100, CW_UNKNOWN, &from) == CW_OK);
        CHECK(cw_snap(&router, along(30), 100, CW_UNKNOWN, &to) == CW_OK);
        CHECK(find() == CW_OK && cw_totals(&router, &plain) == CW_OK);
        tests[test]();
        failed += failures != 0;
    }
    print_number(total - failed, " passed, ");
    print_number(failed, " failed\n");
    return failed != 0;
}
