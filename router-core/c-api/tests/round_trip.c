/* A round trip with every read late: finding it, riding it to its end, and saving it. The map is the
 * sample of Helsinki. It prints the loop's cost and length, which must be those of the desktop.
 *
 *     round_trip_test MAP.cwm LAT LON METRES
 */

#include "cairnway.h"
#include "check.h"
#include "dma.h"

static uint32_t buffer[36 * 1024 / sizeof(uint32_t)];
static cw_storage storage = {.crc32 = cw_software_crc32};
static dma channel;
static cw_router router;
static cw_round_trip search;
static cw_loop_request request = {.seed = 1, .heading = CW_UNKNOWN};
static cw_loop loop;
static cw_place start;
static cw_status status;

/* Repeats a call while it has more to do, and ends each read between two calls. */
#define FINISH(call) \
    while ((status = (call)) == CW_PENDING || status == CW_WOULD_BLOCK) dma_finish(&channel)

static void bad_requests_are_refused(void) {
    static cw_loop_request bad = {.length_m = CW_SHORTEST_LOOP_M - 1, .heading = CW_UNKNOWN};
    CHECK(cw_round_trip_step(&router, &search, 1, &loop) == CW_NOT_READY);
    CHECK(cw_round_trip_begin(&router, &search, &start, &bad) == CW_BAD_ARGUMENT);
    CHECK(cw_round_trip_begin(&router, &search, &start, NULL) == CW_BAD_ARGUMENT);
}

static void a_loop_avoids_what_is_set(void) {
    CHECK(cw_avoid(&router, CW_AVOID_TUNNEL) == CW_OK);
    CHECK(cw_round_trip_begin(&router, &search, &start, &request) == CW_CONDITIONS_SET);
    CHECK(cw_round_trip_begin_under_conditions(&router, &search, &start, &request) == CW_OK);
    FINISH(cw_round_trip_step(&router, &search, 32, &loop));
    CHECK(status == CW_OK && loop.is_right_length && loop.route.caveat == CW_NO_CAVEAT);
    CHECK(cw_avoid(&router, 0) == CW_OK);
}

static void settling_takes_the_first_loop(void) {
    static cw_loop_request too_long = {.length_m = CW_LONGEST_LOOP_M, .heading = CW_UNKNOWN};
    CHECK(cw_round_trip_begin(&router, &search, &start, &too_long) == CW_OK);
    CHECK(cw_round_trip_settle(&router, &search) == CW_PENDING);
    FINISH((cw_round_trip_settle(&router, &search), cw_round_trip_step(&router, &search, 32, &loop)));
    CHECK(status == CW_OK && loop.trials < 20 && !loop.is_right_length);
}

static void a_loop_is_found(void) {
    CHECK(cw_round_trip_begin(&router, &search, &start, &request) == CW_OK);
    FINISH(cw_round_trip_step(&router, &search, 32, &loop));
    CHECK(status == CW_OK && loop.is_right_length && loop.is_varied && loop.is_on_heading);
    CHECK(!loop.route.exact && loop.route.caveat == CW_NO_CAVEAT && loop.via_count >= 2);
    CHECK(cw_round_trip_step(&router, &search, 32, &loop) == CW_STALE);
    print_number((int64_t)loop.route.cost, " ");
    print_number(loop.length_dm, "\n");
}

static void it_is_guided_to_its_end(void) {
    static cw_navigator navigator;
    static cw_points points;
    static cw_guidance guidance;
    static cw_fix fix = {.course = CW_UNKNOWN, .speed_cm_s = CW_UNKNOWN, .accuracy_m = CW_UNKNOWN, .time_ms = CW_UNKNOWN};
    CHECK(cw_navigator_begin(&router, &navigator, loop.vias, loop.via_count, &loop.start) == CW_OK);
    CHECK(cw_navigator_set_round_trip(&router, &navigator) == CW_OK);
    CHECK(cw_points_begin(&router, &points) == CW_OK);
    while (guidance.stage != CW_ARRIVED) {
        FINISH(cw_points_next(&router, &points, &fix.at));
        if (status != CW_OK) break;
        FINISH(cw_navigator_feed(&router, &navigator, &fix));
        CHECK(status == CW_OK && cw_navigator_guidance(&router, &navigator, &guidance) == CW_OK);
        CHECK(guidance.stage != CW_OFF_ROUTE && guidance.next.maneuver != CW_VIA);
    }
    CHECK(guidance.stage == CW_ARRIVED && guidance.passed.decimetres + 200 > loop.length_dm);
}

static void a_saved_trip_gives_it_again(void) {
    static cw_saved_trip trip;
    static cw_itinerary itinerary;
    static cw_search again;
    static cw_route route;
    bool is_round_trip = false;
    CHECK(cw_round_trip_save(&router, &search, &trip) == CW_OK);
    CHECK(cw_saved_trip_is_round_trip(&trip, &is_round_trip) == CW_OK && is_round_trip);
    CHECK(cw_saved_trip_restore(&router, &trip, &itinerary) == CW_OK);
    CHECK(cw_search_begin(&router, &again, &loop.start, itinerary.vias, itinerary.via_count, &itinerary.to) == CW_OK);
    FINISH(cw_search_step(&router, &again, 32, &route));
    CHECK(status == CW_OK && route.cost == loop.route.cost);
}

int main(int count, char **arguments) {
    static cw_coordinate at;
    int32_t metres;
    if (count != 5 || !board_map(arguments[1], false, &storage) || !parse_number(arguments[2], &at.lat) ||
        !parse_number(arguments[3], &at.lon) || !parse_number(arguments[4], &metres)) {
        return 2;
    }
    request.length_m = (uint32_t)metres;
    channel.read = storage.read, channel.context = storage.context;
    storage.read = dma_read, storage.context = &channel;
    CHECK(cw_open(&router, &storage, buffer, sizeof buffer, NULL) == CW_OK);
    FINISH(cw_snap(&router, at, 1000, CW_UNKNOWN, &start));
    bad_requests_are_refused();
    a_loop_avoids_what_is_set();
    settling_takes_the_first_loop();
    a_loop_is_found();
    it_is_guided_to_its_end();
    a_saved_trip_gives_it_again();
    return failures != 0;
}
