/* Favourites and the trip under way, across a change of map; and snapping in steps. The maps are two
 * builds of the sample of Helsinki, the first for car and foot.
 *
 *     saved_test MAP.cwm OTHER.cwm
 */

#include "cairnway.h"
#include "check.h"

static const cw_coordinate START = {601660000, 249380000}, DESTINATION = {601756000, 249503000};

static uint32_t buffer[16 * 1024 / sizeof(uint32_t)];
static cw_storage maps[2] = {{.crc32 = cw_software_crc32}, {.crc32 = cw_software_crc32}};
static cw_router router;
static cw_place from, to, place;

static bool is_same(const void *a, const void *b, size_t size) {
    for (size_t at = 0; at < size; at++) {
        if (((const uint8_t *)a)[at] != ((const uint8_t *)b)[at]) return false;
    }
    return true;
}

static void change_map(void) {
    static cw_coordinate position;
    CHECK(cw_open(&router, &maps[1], buffer, sizeof buffer, NULL) == CW_OK);
    CHECK(cw_position(&router, &to, &position) == CW_OTHER_MAP);
    CHECK(cw_snap(&router, START, 1000, CW_UNKNOWN, &from) == CW_OK);
    CHECK(cw_snap(&router, DESTINATION, 1000, CW_UNKNOWN, &to) == CW_OK);
}

static void a_favourite_survives_a_change_of_map(void) {
    static cw_favourite_entry entry = {{601756000, 249503000}, 3, "Koti"}, read;
    static cw_favourite home;
    CHECK(cw_favourite_read(&home, &read) == CW_NOTHING_SAVED);
    CHECK(cw_favourite_make(&router, &entry, &to, &home) == CW_OK);
    CHECK(cw_favourite_read(&home, &read) == CW_OK && is_same(&read, &entry, 8 + 1 + 5));
    CHECK(cw_favourite_place(&router, &home, &place) == CW_OK && is_same(&place, &to, sizeof to));
    change_map();
    CHECK(cw_favourite_place(&router, &home, &place) == CW_OK && is_same(&place, &to, sizeof to));
    home.bytes[20] ^= 1;
    CHECK(cw_favourite_place(&router, &home, &place) == CW_BAD_RECORD);
    entry.name[0] = (char)0xFF;
    CHECK(cw_favourite_make(&router, &entry, &to, &home) == CW_BAD_ARGUMENT);
}

static void store(const cw_saved_trip *trip, cw_saved_trip copies[2], size_t expected) {
    static cw_saved_trip record;
    size_t index = 2;
    CHECK(cw_saved_trip_store(trip, copies, &index, &record) == CW_OK && index == expected);
    for (size_t at = 0; at < sizeof record; at++) copies[expected].bytes[at] = record.bytes[at];
}

static void a_trip_survives_a_change_of_map(void) {
    static cw_saved_trip trip, copies[2];
    static cw_itinerary itinerary;
    static cw_via via;
    static char profile[8];
    cw_status status;
    CHECK(cw_saved_trip_load(copies, &trip) == CW_END);
    CHECK(cw_avoid(&router, CW_AVOID_FERRY) == CW_OK);
    CHECK(cw_saved_trip_make(&router, &trip, DESTINATION, &to) == CW_OK);
    via.place = to;
    CHECK(cw_saved_trip_add_via(&router, &trip, DESTINATION, &via) == CW_OK);
    via.place = from, via.is_stop = true;
    CHECK(cw_saved_trip_add_via(&router, &trip, START, &via) == CW_OK);
    store(&trip, copies, 0);
    CHECK(cw_saved_trip_keep_vias(&trip, 1) == CW_OK);
    store(&trip, copies, 1);

    change_map();
    CHECK(cw_saved_trip_load(copies, &trip) == CW_OK);
    CHECK(cw_saved_trip_profile(&trip, profile, sizeof profile) == CW_OK && is_same(profile, "car", 4));
    do status = cw_saved_trip_restore(&router, &trip, &itinerary);
    while (status == CW_PENDING);
    CHECK(status == CW_OK && itinerary.via_count == 1 && itinerary.avoid == CW_AVOID_FERRY);
    CHECK(itinerary.vias[0].is_stop && is_same(&itinerary.vias[0].place, &from, sizeof from));
    CHECK(is_same(&itinerary.to, &to, sizeof to) && itinerary.destination.lat == DESTINATION.lat);
    store(NULL, copies, 0);
    CHECK(cw_saved_trip_load(copies, &trip) == CW_END);
}

static void steps_find_the_same_place_and_the_same_roads(void) {
    static const cw_area centre = {{601660000, 249340000}, {601700000, 249420000}};
    static cw_snapping snapping;
    static cw_scenery scenery;
    static cw_road road;
    int steps = 0, roads = 0;
    cw_status status;
    CHECK(cw_snapping_begin(&router, &snapping, START, 1000, CW_UNKNOWN) == CW_OK);
    while ((status = cw_snapping_step(&router, &snapping, 1, &place)) == CW_PENDING) steps++;
    CHECK(status == CW_OK && steps > 3 && is_same(&place, &from, sizeof from));

    CHECK(cw_scenery_begin(&router, &scenery, &centre, CW_ALL_CLASSES) == CW_OK);
    while (cw_scenery_next_road(&router, &scenery, &road) == CW_OK) roads++;
    CHECK(roads > 10 && cw_scenery_begin(&router, &scenery, &centre, CW_ALL_CLASSES) == CW_OK);
    while ((status = cw_scenery_step(&router, &scenery, 1, &road)) == CW_OK || status == CW_PENDING) {
        roads -= status == CW_OK;
    }
    CHECK(status == CW_END && roads == 0);
}

int main(int count, char **arguments) {
    static void (*const tests[])(void) = {
        a_favourite_survives_a_change_of_map,
        a_trip_survives_a_change_of_map,
        steps_find_the_same_place_and_the_same_roads,
    };
    const int total = sizeof tests / sizeof *tests;
    int failed = 0;
    if (count != 3 || !board_map(arguments[1], false, &maps[0]) || !board_map(arguments[2], false, &maps[1])) return 2;
    for (int test = 0; test < total; test++) {
        failures = 0;
        CHECK(cw_open(&router, &maps[0], buffer, sizeof buffer, NULL) == CW_OK);
        CHECK(cw_snap(&router, START, 1000, CW_UNKNOWN, &from) == CW_OK);
        CHECK(cw_snap(&router, DESTINATION, 1000, CW_UNKNOWN, &to) == CW_OK);
        tests[test]();
        failed += failures != 0;
    }
    print_number(total - failed, " passed, ");
    print_number(failed, " failed\n");
    return failed != 0;
}
