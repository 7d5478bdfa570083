/* The C API's alternatives. It prints the cost and the length of each, for the harness to compare
 * with the desktop's. It then checks that each can be stored, and that a navigator returns to the
 * chosen one, also from a saved trip. Every fifth read of the map fails.
 *
 *     alternatives_test MAP.cwm LAT LON LAT LON
 */

#include "cairnway.h"
#include "check.h"

/* Makes `call` until it is over and none of its reads fails, and leaves its result in `status`. */
#define FINISH(call) \
    do status = (call); \
    while (status == CW_READ_ERROR || status == CW_PENDING)

static uint32_t buffer[32 * 1024 / sizeof(uint32_t)];
static cw_router router;
static cw_search search;
static cw_alternatives alternatives;
static cw_alternatives_found found;
static cw_alternative first;
static cw_choice choice;
static cw_navigator navigator;
static cw_saved_trip trip;
static cw_storage card, flaky;
static cw_coordinate points[2];
static cw_place ends[2];
static cw_route best;
static cw_status status;
static uint32_t reads;
static bool is_failing;

static int32_t read_or_fail(void *context, uint64_t sector, uint8_t *sectors, size_t count) {
    return is_failing && ++reads % 5 == 0 ? 1 : card.read(context, sector, sectors, count);
}

static cw_status begin(size_t count) {
    return cw_alternatives_begin(&router, &alternatives, &best, &ends[0], NULL, 0, &ends[1], count);
}

static void each_alternative_keeps_the_limits_and_can_be_stored(void) {
    cw_alternative other;
    cw_span before, span;
    FINISH(cw_totals(&router, &before));
    CHECK(begin(CW_MAX_ALTERNATIVES + 1) == CW_TOO_MANY && begin(CW_MAX_ALTERNATIVES) == CW_OK);
    CHECK(cw_alternatives_get(&router, &alternatives, 1, &other) == CW_END);
    FINISH(cw_alternatives_step(&router, &alternatives, 16, &found));
    CHECK(status == CW_OK && found.count > 0);
    for (size_t number = 1; number <= found.count; number++) {
        CHECK(cw_alternatives_get(&router, &alternatives, number, &other) == CW_OK);
        CHECK(other.cost >= best.cost && other.cost * 4 <= best.cost * 5);
        CHECK(other.shared_dm * 4 <= other.totals.decimetres * 3 && other.name != CW_NO_NAME);
        CHECK(cw_alternatives_select(&router, &alternatives, number, NULL) == CW_OK);
        FINISH(cw_totals(&router, &span));
        CHECK(status == CW_OK && span.decimetres == other.totals.decimetres);
        print_number((int64_t)other.cost, " ");
        print_number(other.totals.decimetres, "\n");
    }
    CHECK(cw_alternatives_get(&router, &alternatives, 0, &other) == CW_END);
    CHECK(cw_alternatives_select(&router, &alternatives, found.count + 1u, NULL) == CW_NO_ROUTE);
    CHECK(cw_alternatives_select(&router, &alternatives, 0, NULL) == CW_OK);
    FINISH(cw_totals(&router, &span));
    CHECK(span.decimetres == before.decimetres);
}

/* The cost of the route that a navigator finds from the start, when none is stored. */
static uint64_t cost_along_choice(void) {
    const cw_fix fix = {points[0], CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN};
    cw_route route = {0};
    CHECK(cw_clear_route(&router) == CW_OK);
    CHECK(cw_navigator_begin(&router, &navigator, NULL, 0, &ends[1]) == CW_OK);
    CHECK(cw_navigator_post(&router, &navigator, &fix) == CW_OK);
    FINISH(cw_navigator_step_along(&router, &navigator, &choice, 16, &route));
    CHECK(status == CW_OK);
    return route.cost;
}

static void a_navigator_returns_to_the_chosen_route(void) {
    static cw_choice unready;
    cw_route route;
    CHECK(cw_alternatives_get(&router, &alternatives, 1, &first) == CW_OK && first.cost > best.cost);
    CHECK(cw_alternatives_select(&router, &alternatives, 1, &choice) == CW_OK);
    CHECK(cw_saved_trip_make(&router, &trip, points[1], &ends[1]) == CW_OK);
    CHECK(cw_saved_trip_set_choice(&router, &trip, &choice) == CW_OK);
    CHECK(cw_saved_trip_set_choice(&router, &trip, &choice) == CW_END);
    CHECK(cost_along_choice() == first.cost);
    CHECK(cw_alternatives_select(&router, &alternatives, 1, NULL) == CW_STALE);

    CHECK(cw_saved_trip_choice(&router, &trip, &choice) == CW_OK && cost_along_choice() == first.cost);
    CHECK(cw_saved_trip_make(&router, &trip, points[1], &ends[1]) == CW_OK);
    CHECK(cw_saved_trip_choice(&router, &trip, &choice) == CW_END && cost_along_choice() == best.cost);
    CHECK(cw_navigator_step_along(&router, &navigator, &unready, 16, &route) == CW_NOT_READY);
}

int main(int count, char **arguments) {
    if (count != 6 || !board_map(arguments[1], false, &card)) return 2;
    flaky.size = card.size, flaky.context = card.context, flaky.read = read_or_fail;
    flaky.crc32 = cw_software_crc32;
    CHECK(cw_open(&router, &flaky, buffer, sizeof buffer, NULL) == CW_OK);
    for (int end = 0; end < 2; end++) {
        cw_coordinate *at = &points[end];
        if (!parse_number(arguments[2 + 2 * end], &at->lat) || !parse_number(arguments[3 + 2 * end], &at->lon)) return 2;
        CHECK(cw_snap(&router, *at, 1000, CW_UNKNOWN, &ends[end]) == CW_OK);
    }
    CHECK(begin(1) == CW_NO_ROUTE);
    CHECK(cw_search_begin(&router, &search, &ends[0], NULL, 0, &ends[1]) == CW_OK);
    FINISH(cw_search_step(&router, &search, 64, &best));

    is_failing = true;
    each_alternative_keeps_the_limits_and_can_be_stored();
    a_navigator_returns_to_the_chosen_route();
    CHECK(reads >= 5);
    return failures != 0;
}
