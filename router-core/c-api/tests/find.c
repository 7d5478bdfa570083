/* The C API's search for places. It prints the results of each kind of search, for the harness to
 * compare with the desktop's. Every seventh read of the map fails.
 *
 *     find_test MAP.cwm LAT LON LAT LON KIND TEXT
 */

#include "cairnway.h"
#include "check.h"

/* Makes `call` until it is done and none of its reads fails, and leaves its result in `status`. */
#define FINISH(call) \
    do status = (call); \
    while (status == CW_READ_ERROR || status == CW_PENDING)

static uint32_t buffer[44 * 1024 / sizeof(uint32_t)];
static cw_router router;
static cw_search search;
static cw_points points;
static cw_places places;
static cw_find find;
static cw_destination found;
static cw_storage card, flaky;
static cw_coordinate ends[2];
static cw_place snapped[2];
static cw_route route;
static cw_status status;
static uint32_t reads;
static bool is_failing;

static int32_t read_or_fail(void *context, uint64_t first, uint8_t *sectors, size_t count) {
    return is_failing && ++reads % 7 == 0 ? 1 : card.read(context, first, sectors, count);
}

static void print_results(void) {
    CHECK(status == CW_OK);
    for (size_t index = 0; index <= CW_MAX_RESULTS; index++) {
        FINISH(cw_find_result(&router, &find, index, &found));
        if (status != CW_OK) break;
        print_number(found.entrance.lat, " ");
        print_number(found.entrance.lon, " ");
        print_number(found.distance_m, " ");
        print_number(found.ahead_m, " ");
        print(found.name), print("|"), print(found.number), print("|"), print(found.town), print("\n");
    }
    CHECK(status == CW_END);
    print("#\n");
}

static void each_search_gives_its_results(uint8_t kind, const char *text) {
    const cw_corridor corridor = {500, 100000, 0};
    CHECK(cw_find_text_begin(&router, &find, &places, text, &ends[0], 10) == CW_OK);
    FINISH(cw_find_step(&router, &find, 2));
    print_results();

    CHECK(cw_find_nearest_begin(&router, &find, &places, kind, ends[0], 10) == CW_OK);
    FINISH(cw_find_step(&router, &find, 2));
    print_results();

    CHECK(cw_points_begin(&router, &points) == CW_OK);
    CHECK(cw_find_along_begin(&router, &find, &places, kind, corridor, 10) == CW_OK);
    CHECK(cw_find_step(&router, &find, 2) == CW_BAD_ARGUMENT);
    FINISH(cw_find_step_on_route(&router, &find, &points, 2));
    print_results();

    CHECK(cw_find_address_begin(&router, &find, &places, ends[0]) == CW_OK);
    FINISH(cw_find_step(&router, &find, 2));
    print_results();
}

static void the_keypad_allows_the_next_letters(const char *text) {
    char start[4] = {text[0], text[1], text[2], 0}, key[2] = {0};
    CHECK(cw_find_letters_begin(&router, &find, &places, start) == CW_OK);
    FINISH(cw_find_step(&router, &find, 2));
    for (key[0] = 'a'; key[0] <= 'z'; key[0]++) {
        bool allows = false;
        CHECK(cw_find_allows(&router, &find, (uint32_t)key[0], &allows) == CW_OK);
        if (allows) print(key);
    }
    print("\n#\n");
}

static void misuse_is_refused(const char *text) {
    static char long_text[600];
    uint8_t kind;
    for (size_t index = 0; index + 1 < sizeof long_text; index++) ((volatile char *)long_text)[index] = 'a';
    CHECK(cw_find_text_begin(&router, &find, &places, " ,", NULL, 10) == CW_EMPTY_TEXT);
    CHECK(cw_find_step(&router, &find, 1) == CW_NOT_READY);
    CHECK(cw_find_text_begin(&router, &find, &places, long_text, NULL, 10) == CW_TOO_MANY);
    CHECK(cw_find_text_begin(&router, &find, &places, "caf\xe9", NULL, 10) == CW_BAD_ARGUMENT);
    CHECK(cw_find_text_begin(&router, &find, &places, NULL, NULL, 10) == CW_BAD_ARGUMENT);
    CHECK(cw_find_text_begin(&router, &find, &places, text, NULL, 0) == CW_BAD_ARGUMENT);
    FINISH(cw_places_kind(&router, &places, "no such kind", &kind));
    CHECK(status == CW_END);
    FINISH(cw_places_kind_name(&router, &places, CW_KIND_POSTCODE, long_text, 25));
    CHECK(status == CW_OK && long_text[0] == 'p' && long_text[8] == 0);

    /* A search for a route takes the buffer from a search for text. */
    is_failing = false;
    CHECK(cw_find_text_begin(&router, &find, &places, text, NULL, 10) == CW_OK);
    CHECK(cw_find_step(&router, &find, 1) == CW_PENDING);
    CHECK(cw_search_begin(&router, &search, &snapped[0], NULL, 0, &snapped[1]) == CW_OK);
    CHECK(cw_find_step(&router, &find, 1) == CW_STALE);
}

int main(int count, char **arguments) {
    uint8_t kind = 0;
    if (count != 8 || !board_map(arguments[1], false, &card)) return 2;
    flaky.size = card.size, flaky.context = card.context, flaky.read = read_or_fail;
    flaky.crc32 = cw_software_crc32;
    CHECK(cw_open(&router, &flaky, buffer, sizeof buffer, NULL) == CW_OK);
    for (int end = 0; end < 2; end++) {
        if (!parse_number(arguments[2 + 2 * end], &ends[end].lat)) return 2;
        if (!parse_number(arguments[3 + 2 * end], &ends[end].lon)) return 2;
        CHECK(cw_snap(&router, ends[end], 1000, CW_UNKNOWN, &snapped[end]) == CW_OK);
    }
    CHECK(cw_search_begin(&router, &search, &snapped[0], NULL, 0, &snapped[1]) == CW_OK);
    FINISH(cw_search_step(&router, &search, 64, &route));

    is_failing = true;
    FINISH(cw_places_open(&router, &places));
    FINISH(cw_places_kind(&router, &places, arguments[6], &kind));
    CHECK(status == CW_OK);
    each_search_gives_its_results(kind, arguments[7]);
    the_keypad_allows_the_next_letters(arguments[7]);
    misuse_is_refused(arguments[7]);
    CHECK(reads >= 7);
    return failures != 0;
}
