/* The C API's heights. It prints a route's elevation profile, its ascent and its climbs, for the
 * harness to compare with the desktop's, and checks that the calls agree with each other. Every third
 * read of the map fails.
 *
 *     elevation_test MAP.cwm LAT LON LAT LON
 */

#include "cairnway.h"
#include "check.h"

/* Makes `call` until none of its reads fails, and leaves its result in `status`. */
#define REPEAT(call) \
    do status = (call); \
    while (status == CW_READ_ERROR)

static uint32_t buffer[48 * 1024 / sizeof(uint32_t)];
static cw_router router;
static cw_search search;
static cw_heights heights;
static cw_ascent ascent;
static cw_climbs climbs;
static cw_storage card, flaky;
static cw_place ends[2];
static cw_route route;
static cw_sample sample;
static cw_climb climb, last_climb;
static cw_status status;
static uint32_t reads, climb_count;
static bool is_failing;

static int32_t read_or_fail(void *context, uint64_t first, uint8_t *sectors, size_t count) {
    return is_failing && ++reads % 3 == 0 ? 1 : card.read(context, first, sectors, count);
}

static void the_profile_starts_and_ends_at_the_heights_of_its_places(void) {
    cw_ascent_totals totals;
    int32_t first, last;
    REPEAT(cw_height(&router, &ends[0], &first));
    REPEAT(cw_height(&router, &ends[1], &last));
    CHECK(status == CW_OK && cw_heights_begin(&router, &heights) == CW_OK);
    CHECK(cw_ascent_begin(&ascent, CW_ASCENT_BAND_DM) == CW_OK && cw_climbs_begin(&climbs, CW_CLIMB_GAIN_DM) == CW_OK);
    for (;;) {
        REPEAT(cw_heights_next(&router, &heights, &sample));
        if (cw_climbs_add(&climbs, status == CW_OK ? &sample : NULL, &last_climb) == CW_OK) climb_count++;
        if (status != CW_OK) break;
        CHECK(cw_ascent_add(&ascent, sample) == CW_OK && (sample.distance_dm > 0 || sample.height_dm == first));
        print_number(sample.distance_dm, " ");
        print_number(sample.height_dm, "\n");
    }
    CHECK(status == CW_END && sample.height_dm == last);
    CHECK(cw_ascent_result(&ascent, &totals) == CW_OK && totals.has_heights && totals.unknown_dm == 0);
    CHECK((int32_t)totals.up_dm - (int32_t)totals.down_dm == last - first);
    print_number(totals.up_dm, " ");
    print_number(totals.down_dm, "\n");
}

static void each_climb_stays_the_next_until_its_top(void) {
    uint32_t position = 0, count = 0;
    CHECK(cw_heights_begin(&router, &heights) == CW_OK && cw_climbs_begin(&climbs, CW_CLIMB_GAIN_DM) == CW_OK);
    do {
        REPEAT(cw_climbs_step(&router, &heights, &climbs, position, 4, &climb));
        if (status != CW_OK) continue;
        const uint32_t before = reads;
        position = climb.start_dm + climb.length_dm;
        CHECK(cw_climbs_step(&router, &heights, &climbs, position - 1, 4, &climb) == CW_OK && reads == before);
        print_number(climb.start_dm, " ");
        print_number(climb.length_dm, " ");
        print_number(climb.gain_dm, " ");
        print_number(climb.grade_permille, "\n");
        count++;
    } while (status == CW_OK || status == CW_PENDING);
    CHECK(status == CW_END && count == climb_count && count > 0 && climb.foot_dm == last_climb.foot_dm);
}

static void unknown_heights_add_nothing_and_misuse_is_refused(void) {
    static const cw_sample samples[] = {{0, 5000}, {1000, CW_NO_HEIGHT}, {2000, 9000}, {3000, 9100}};
    static cw_ascent unready;
    cw_ascent_totals totals;
    CHECK(cw_ascent_begin(&ascent, 0) == CW_OK);
    for (size_t index = 0; index < 4; index++) CHECK(cw_ascent_add(&ascent, samples[index]) == CW_OK);
    CHECK(cw_ascent_result(&ascent, &totals) == CW_OK);
    CHECK(totals.up_dm == 100 && totals.down_dm == 0 && totals.unknown_dm == 2000);
    CHECK(cw_ascent_result(&unready, &totals) == CW_NOT_READY);
    CHECK(cw_heights_next(&router, &heights, NULL) == CW_BAD_ARGUMENT);
    CHECK(cw_clear_route(&router) == CW_OK && cw_heights_next(&router, &heights, &sample) == CW_STALE);
}

int main(int count, char **arguments) {
    bool has_heights = false;
    if (count != 6 || !board_map(arguments[1], false, &card)) return 2;
    flaky.size = card.size, flaky.context = card.context, flaky.read = read_or_fail;
    flaky.crc32 = cw_software_crc32;
    CHECK(cw_open(&router, &flaky, buffer, sizeof buffer, NULL) == CW_OK);
    CHECK(cw_has_heights(&router, &has_heights) == CW_OK && has_heights);
    for (int end = 0; end < 2; end++) {
        cw_coordinate at;
        if (!parse_number(arguments[2 + 2 * end], &at.lat) || !parse_number(arguments[3 + 2 * end], &at.lon)) return 2;
        CHECK(cw_snap(&router, at, 1000, CW_UNKNOWN, &ends[end]) == CW_OK);
    }
    CHECK(cw_search_begin(&router, &search, &ends[0], NULL, 0, &ends[1]) == CW_OK);
    while (cw_search_step(&router, &search, 64, &route) == CW_PENDING) continue;

    is_failing = true;
    the_profile_starts_and_ends_at_the_heights_of_its_places();
    each_climb_stays_the_next_until_its_top();
    unknown_heights_add_nothing_and_misuse_is_refused();
    CHECK(reads >= 3);
    return failures != 0;
}
