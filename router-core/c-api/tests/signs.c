/* The C API's signs and speed limits, on the map of testkit/golden/v1/signs.osm. Every third read of
 * the map fails.
 *
 *     signs_test MAP.cwm
 */

#include "cairnway.h"
#include "check.h"

/* Makes `call` until it is done and none of its reads fails, and leaves its result in `status`. */
#define REPEAT(call) \
    do status = (call); \
    while (status == CW_READ_ERROR || status == CW_PENDING)

static const cw_coordinate START = {601698000, 249388000}, RAMP = {601690000, 249445000}, END = {601675000, 249472000};

static uint32_t buffer[32 * 1024 / sizeof(uint32_t)];
static cw_router router;
static cw_search search;
static cw_navigator navigator;
static cw_instructions instructions;
static cw_signs signs;
static cw_speed_limits limits;
static cw_storage card, flaky;
static cw_place ends[2];
static cw_route route;
static cw_instruction instruction;
static cw_detail detail;
static cw_sign sign;
static cw_signpost words;
static cw_speed_limit limit;
static cw_status status;
static uint32_t reads;
static bool is_failing;

static int32_t read_or_fail(void *context, uint64_t first, uint8_t *sectors, size_t count) {
    return is_failing && ++reads % 3 == 0 ? 1 : card.read(context, first, sectors, count);
}

static bool same(const char *a, const char *b, size_t bytes) {
    while (bytes > 0 && *a == *b) a++, b++, bytes--;
    return bytes == 0;
}

/* Whether `field` starts with all of the literal `text`, and its terminating zero. */
#define IS(field, text) same((field), (text), sizeof(text))

static void check_the_exit(void) {
    CHECK(sign.lane_count == 3 && sign.arrow == CW_ARROW_SLIGHT_RIGHT);
    CHECK(sign.lanes[0].arrows == 0 && !sign.lanes[0].is_usable);
    CHECK(sign.lanes[1].arrows == (CW_ARROW_THROUGH | CW_ARROW_SLIGHT_RIGHT) && sign.lanes[1].is_usable);
    CHECK(sign.lanes[2].arrows == CW_ARROW_SLIGHT_RIGHT && sign.lanes[2].is_usable);
    REPEAT(cw_sign_words(&router, &sign, &words));
    CHECK(status == CW_OK && IS(words.exit_number, "12A"));
    CHECK(words.toward_count == 3 && IS(words.toward, "Töölö\0Kallio\0E 12"));
}

static void each_instruction_has_its_sign(void) {
    int count = 0;
    CHECK(cw_instructions_begin(&router, &instructions) == CW_OK && cw_signs_begin(&router, &signs) == CW_OK);
    for (;; count++) {
        REPEAT(cw_instructions_step_with_sign(&router, &instructions, &signs, 1, &instruction, &detail, &sign));
        if (status != CW_OK) break;
        REPEAT(cw_sign_words(&router, &sign, &words));
        if (instruction.maneuver == CW_OFF_RAMP) {
            check_the_exit();
        } else if (instruction.maneuver == CW_TURN) {
            CHECK(sign.lane_count == 2 && sign.arrow == CW_ARROW_LEFT && sign.lanes[0].is_usable);
            CHECK(sign.lanes[1].arrows == (CW_ARROW_THROUGH | CW_ARROW_RIGHT) && !sign.lanes[1].is_usable);
            CHECK(IS(words.exit_number, "") && words.toward_count == 1 && IS(words.toward, "東京"));
        } else {
            CHECK(sign.lane_count == 0 && sign.signpost[0] == 0 && words.toward_count == 0);
        }
    }
    CHECK(status == CW_END && count == 4);
}

static void the_limits_come_in_the_order_of_the_route(void) {
    static const cw_speed_limit wanted[] = {{CW_LIMIT_UNLIMITED, 0}, {CW_LIMIT_KMH, 200}, {CW_LIMIT_MPH, 40},
                                            {CW_LIMIT_UNKNOWN, 0},   {CW_LIMIT_KMH, 100}, {CW_LIMIT_KMH, 120}};
    uint32_t position = 0, count = 0;
    CHECK(cw_speed_limits_begin(&router, &limits) == CW_OK);
    for (;; count++) {
        REPEAT(cw_speed_limit_along(&router, &limits, position, 1, &limit, &position));
        if (status != CW_OK || count == 6) break;
        CHECK(limit.kind == wanted[count].kind && limit.value == wanted[count].value);
    }
    CHECK(status == CW_END && count == 6);
    REPEAT(cw_speed_limit_near(&router, &limits, RAMP, 150, 1, &limit));
    CHECK(status == CW_OK && limit.kind == CW_LIMIT_MPH && limit.value == 40);
    REPEAT(cw_speed_limit_near(&router, &limits, RAMP, CW_UNKNOWN, 1, &limit));
    CHECK(status == CW_OK && limit.kind == CW_LIMIT_UNKNOWN);
}

static void the_navigator_has_the_next_sign_and_the_limit(void) {
    static cw_fix fix = {{0, 0}, 90, 2000, 3, CW_UNKNOWN};
    fix.at = START;
    CHECK(cw_navigator_begin(&router, &navigator, NULL, 0, &ends[1]) == CW_OK);
    CHECK(cw_navigator_sign(&router, &navigator, &signs, 1, &sign) == CW_END);
    REPEAT(cw_navigator_feed(&router, &navigator, &fix));
    REPEAT(cw_navigator_sign(&router, &navigator, &signs, 1, &sign));
    CHECK(status == CW_OK);
    check_the_exit();
    REPEAT(cw_navigator_speed_limit(&router, &navigator, &limits, 1, &limit));
    CHECK(status == CW_OK && limit.kind == CW_LIMIT_UNLIMITED);

    const uint32_t before = reads;
    CHECK(cw_empty_cache(&router) == CW_OK && cw_navigator_sign(&router, &navigator, &signs, 1, &sign) == CW_OK);
    CHECK(cw_navigator_speed_limit(&router, &navigator, &limits, 1, &limit) == CW_OK && reads == before);
}

static void misuse_is_refused(void) {
    static cw_signs unready;
    CHECK(cw_navigator_sign(&router, &navigator, &unready, 1, &sign) == CW_NOT_READY);
    CHECK(cw_sign_words(&router, NULL, &words) == CW_BAD_ARGUMENT);
    CHECK(cw_speed_limit_near(&router, &limits, RAMP, 400, 1, &limit) == CW_BAD_ARGUMENT);
    sign.signpost[0] = UINT32_MAX;
    CHECK(cw_sign_words(&router, &sign, &words) == CW_CORRUPT_MAP && words.toward_count == 0);
}

int main(int count, char **arguments) {
    bool has_signs = false;
    if (count != 2 || !board_map(arguments[1], false, &card)) return 2;
    flaky.size = card.size, flaky.context = card.context, flaky.read = read_or_fail;
    flaky.crc32 = cw_software_crc32;
    CHECK(cw_open(&router, &flaky, buffer, sizeof buffer, NULL) == CW_OK);
    CHECK(cw_has_signs(&router, &has_signs) == CW_OK && has_signs);
    CHECK(cw_snap(&router, START, 1000, CW_UNKNOWN, &ends[0]) == CW_OK);
    CHECK(cw_snap(&router, END, 1000, CW_UNKNOWN, &ends[1]) == CW_OK);
    CHECK(cw_search_begin(&router, &search, &ends[0], NULL, 0, &ends[1]) == CW_OK);
    while (cw_search_step(&router, &search, 64, &route) == CW_PENDING) continue;

    is_failing = cw_empty_cache(&router) == CW_OK;
    each_instruction_has_its_sign();
    the_limits_come_in_the_order_of_the_route();
    the_navigator_has_the_next_sign_and_the_limit();
    misuse_is_refused();
    CHECK(reads >= 3);
    return failures != 0;
}
