/* Opening a router again, changing its map, and closing it. The first map is the sample of Helsinki,
 * built for car and foot. The second is the one road that conditions.c describes, in pages of 4 KiB.
 *
 *     opening_test MAP.cwm OTHER.cwm
 */

#include "cairnway.h"
#include "check.h"

static const cw_coordinate START = {601660000, 249380000}, DESTINATION = {601756000, 249503000};
static const cw_coordinate ROADWORKS = {601676500, 249365930};
static const cw_coordinate SOUTH = {100000000, 100000000}, NORTH = {100300000, 100000000};

static uint32_t buffer[24 * 1024 / sizeof(uint32_t)], spare[8 * 1024 / sizeof(uint32_t)];
static cw_router router;
static cw_search search;
static cw_points points;
static cw_navigator navigator;
static cw_storage mapped, sectors, other;
static cw_place from, to;
static cw_route route;
static int reads_left;

static cw_status finish(void) {
    cw_status status;
    do status = cw_search_step(&router, &search, 8, &route);
    while (status == CW_PENDING);
    return status;
}

static cw_status find(cw_coordinate a, cw_coordinate b) {
    cw_status status = cw_snap(&router, a, 1000, CW_UNKNOWN, &from);
    if (status == CW_OK) status = cw_snap(&router, b, 1000, CW_UNKNOWN, &to);
    if (status == CW_OK) status = cw_search_begin(&router, &search, &from, NULL, 0, &to);
    return status == CW_OK ? finish() : status;
}

static uint32_t stored_length(void) {
    cw_span totals = {0, 0};
    CHECK(cw_totals(&router, &totals) == CW_OK);
    return totals.decimetres;
}

static bool is_text(const char *a, const char *b) {
    while (*a != '\0' && *a == *b) a++, b++;
    return *a == *b;
}

/* Reads the other map, until the card is pulled out. It then leaves rubbish in the buffer. */
static int32_t pulled_card(void *context, uint64_t first, uint8_t *bytes, size_t count) {
    if (reads_left-- > 0) return other.read(context, first, bytes, count);
    for (size_t byte = 0; byte < count * CW_SECTOR; byte++) ((volatile uint8_t *)bytes)[byte] = 0x5A;
    return 1;
}

/* Tries to open the other map in `memory` in each way that fails, or to swap to it if that is null. */
static void fail_to_open(void *memory, size_t size) {
    cw_storage storage = other;
    storage.read = pulled_card;
    for (int reads = 0; reads < 4; reads++) {
        reads_left = reads;
        if (memory) CHECK(cw_open(&router, &storage, memory, size, NULL) == CW_READ_ERROR);
        else CHECK(cw_swap_map(&router, &storage, NULL) == CW_READ_ERROR);
    }
    storage = other;
    storage.size -= CW_SECTOR;
    if (!memory) {
        CHECK(cw_swap_map(&router, &storage, NULL) == CW_TRUNCATED);
        CHECK(cw_swap_map(&router, &other, "boat") == CW_NO_SUCH_PROFILE);
        return;
    }
    const cw_settings too_large = {.cache_bytes = 2 * sizeof buffer};
    CHECK(cw_open(&router, &storage, memory, size, NULL) == CW_TRUNCATED);
    CHECK(cw_open(&router, &other, memory, size, "boat") == CW_NO_SUCH_PROFILE);
    CHECK(cw_open(&router, &other, memory, 64, NULL) == CW_OUT_OF_MEMORY);
    CHECK(cw_open(&router, &other, memory, 1024, NULL) == CW_OUT_OF_MEMORY);
    CHECK(cw_open_with_settings(&router, &other, memory, size, &too_large) == CW_OUT_OF_MEMORY);
    CHECK(cw_open_with(&router, &other, memory, size, NULL, 4) == CW_BAD_ARGUMENT);
    CHECK(cw_open(&router, NULL, memory, size, NULL) == CW_BAD_ARGUMENT);
}

static void a_failure_leaves_the_route_the_search_and_the_handles(void) {
    const uint64_t cost = route.cost;
    const uint32_t length = stored_length();
    cw_coordinate point;
    for (int way = 0; way < 3; way++) {
        CHECK(cw_search_begin(&router, &search, &from, NULL, 0, &to) == CW_OK);
        CHECK(cw_search_step(&router, &search, 2, &route) == CW_PENDING && cw_points_begin(&router, &points) == CW_OK);
        fail_to_open(way == 0 ? buffer : way == 1 ? spare : NULL, way == 0 ? sizeof buffer : sizeof spare);
        CHECK(stored_length() == length && cw_points_next(&router, &points, &point) == CW_OK);
        CHECK(finish() == CW_OK && route.cost == cost);
    }
}

static void a_router_with_no_cache_to_spare_loses_only_its_search(void) {
    const uint64_t cost = route.cost;
    const uint32_t length = stored_length();
    CHECK(cw_open(&router, &mapped, buffer, sizeof buffer, NULL) == CW_OK && find(START, DESTINATION) == CW_OK);
    CHECK(cw_swap_map(&router, &other, NULL) == CW_OUT_OF_MEMORY);
    CHECK(cw_search_begin(&router, &search, &from, NULL, 0, &to) == CW_OK);
    fail_to_open(buffer, sizeof buffer);
    CHECK(stored_length() == length && finish() == CW_STALE);
    CHECK(find(START, DESTINATION) == CW_OK && route.cost == cost);
    CHECK(cw_open(&router, &other, buffer, sizeof buffer, NULL) == CW_OK && find(SOUTH, NORTH) == CW_OK);
}

static void a_navigator_does_not_outlive_its_map(void) {
    const cw_fix fix = {START, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN};
    for (int way = 0; way < 4; way++) {
        CHECK(cw_open(&router, &sectors, buffer, sizeof buffer, NULL) == CW_OK);
        CHECK(cw_navigator_begin(&router, &navigator, NULL, 0, &to) == CW_OK);
        if (way == 0) CHECK(cw_close(&router) == CW_OK && cw_close(&router) == CW_NOT_READY);
        for (size_t word = 0; way == 1 && word < sizeof router / 8; word++) ((volatile uint64_t *)&router)[word] = 0;
        if (way == 2) CHECK(cw_swap_map(&router, &other, NULL) == CW_OK);
        else CHECK(cw_open(&router, &other, buffer, sizeof buffer, NULL) == CW_OK);
        CHECK(cw_navigator_feed(&router, &navigator, &fix) == CW_NOT_READY && stored_length() == 0);
        CHECK(find(SOUTH, NORTH) == CW_OK && stored_length() > 33000);
    }
}

static void a_swap_keeps_what_is_avoided_and_drops_what_is_closed(void) {
    const uint64_t cost = route.cost;
    CHECK(cw_close_road(&router, ROADWORKS, CW_UNKNOWN) == CW_OK && cw_avoid(&router, CW_AVOID_TOLL) == CW_OK);
    CHECK(cw_swap_map(&router, &other, NULL) == CW_OK && find(SOUTH, NORTH) == CW_OK && route.caveat == CW_UNAVOIDABLE);
    CHECK(cw_swap_map(&router, &mapped, NULL) == CW_OK && find(START, DESTINATION) == CW_OK && route.cost == cost);
}

static void a_small_buffer_gives_an_unproven_route_if_that_is_allowed(void) {
    const uint64_t cost = route.cost;
    int unproven = 0;
    for (size_t size = 1280; size < 4096; size += 64) {
        CHECK(cw_open(&router, &mapped, buffer, size, NULL) == CW_OK);
        const cw_status plain = find(START, DESTINATION);
        CHECK(plain == CW_OUT_OF_MEMORY || (plain == CW_OK && route.exact && route.cost == cost));
        if (plain == CW_OK) continue;
        CHECK(cw_allow_unproven(&router, true) == CW_OK);
        if (find(START, DESTINATION) != CW_OK) continue;
        CHECK(route.lower_bound <= cost && cost <= route.cost && stored_length() > 0);
        unproven += route.caveat == CW_UNPROVEN && route.remedy == CW_MORE_RAM;
    }
    CHECK(unproven > 0);
}

/* The 8 bytes at `offset` of the first map. */
static uint64_t header_field(int offset) {
    uint64_t field = 0;
    for (int byte = 7; byte >= 0; byte--) field = field << 8 | ((const uint8_t *)mapped.image)[offset + byte];
    return field;
}

static void a_map_says_what_it_is(void) {
    char name[CW_PROFILE_NAME_SIZE];
    const uint64_t stored = header_field(16);
    uint64_t build;
    int64_t date;
    size_t index;
    cw_area bounds;
    CHECK(cw_data_date(&router, &date) == CW_OK && date > 0 && (uint64_t)date == 1000 * header_field(24));
    CHECK(cw_build_id(&router, &build) == CW_OK && build == stored && cw_bounds(&router, &bounds) == CW_OK);
    CHECK(bounds.south_west.lat < START.lat && bounds.south_west.lat > 60 * CW_DEGREE);
    CHECK(bounds.north_east.lon > DESTINATION.lon && bounds.north_east.lon < 25 * CW_DEGREE);
    CHECK(cw_profile_name(&router, 0, name, sizeof name) == CW_OK && is_text(name, "car"));
    CHECK(cw_profile_name(&router, 1, name, sizeof name) == CW_OK && is_text(name, "foot"));
    CHECK(cw_select_profile(&router, name) == CW_OK && cw_profile_index(&router, &index) == CW_OK && index == 1);
    CHECK(cw_profile_name(&router, 1, name, 4) == CW_TOO_MANY && cw_profile_name(&router, 2, name, 4) == CW_END);
    CHECK(cw_swap_map(&router, &other, NULL) == CW_OK && cw_build_id(&router, &build) == CW_OK && build != stored);
    CHECK(cw_data_date(&router, &date) == CW_OK && date == CW_UNKNOWN);
}

static uint32_t reads_with_cache(size_t bytes) {
    const cw_settings settings = {.profile = "car", .cache_bytes = bytes};
    cw_usage usage;
    CHECK(cw_open_with_settings(&router, &sectors, buffer, sizeof buffer, &settings) == CW_OK);
    CHECK(find(START, DESTINATION) == CW_OK && cw_get_usage(&router, &usage) == CW_OK);
    return usage.reads;
}

static void a_smaller_cache_takes_more_reads(void) {
    CHECK(reads_with_cache(0) == reads_with_cache(sizeof buffer / 2) && reads_with_cache(2048) > 2 * reads_with_cache(0));
}

int main(int count, char **arguments) {
    static void (*const tests[])(void) = {
        a_failure_leaves_the_route_the_search_and_the_handles,
        a_router_with_no_cache_to_spare_loses_only_its_search,
        a_navigator_does_not_outlive_its_map,
        a_swap_keeps_what_is_avoided_and_drops_what_is_closed,
        a_small_buffer_gives_an_unproven_route_if_that_is_allowed,
        a_map_says_what_it_is,
        a_smaller_cache_takes_more_reads,
    };
    const int total = sizeof tests / sizeof *tests;
    int failed = 0;
    mapped.crc32 = sectors.crc32 = other.crc32 = cw_software_crc32;
    if (count != 3 || !board_map(arguments[1], true, &mapped) || !board_map(arguments[1], false, &sectors)) return 2;
    if (!board_map(arguments[2], false, &other)) return 2;
    for (int test = 0; test < total; test++) {
        failures = 0;
        CHECK(cw_open(&router, &sectors, buffer, sizeof buffer, NULL) == CW_OK && find(START, DESTINATION) == CW_OK);
        tests[test]();
        failed += failures != 0;
    }
    print_number(total - failed, " passed, ");
    print_number(failed, " failed\n");
    return failed != 0;
}
