/* What a C program draws: the scenery, the route ahead and the route's steps. The map is the sample
 * of Helsinki, built for car and foot.
 *
 *     drawing_test MAP.cwm
 */

#include "cairnway.h"
#include "check.h"

#define MAX_POINTS 256

static const cw_coordinate START = {601660000, 249380000}, DESTINATION = {601756000, 249503000};
static const cw_area CENTRE = {{601660000, 249340000}, {601700000, 249420000}};

static uint32_t buffer[16 * 1024 / sizeof(uint32_t)];
static cw_router router;
static cw_search search;
static cw_points points;
static cw_scenery scenery;
static cw_steps steps;
static cw_navigator navigator;
static cw_ahead ahead;
static cw_place from, to;
static cw_route route;
static cw_road road;
static cw_coordinate line[MAX_POINTS], point;
static size_t length;

static bool is_same(cw_coordinate a, cw_coordinate b) { return a.lat == b.lat && a.lon == b.lon; }

static cw_status find(void) {
    cw_status status = cw_search_begin(&router, &search, &from, NULL, 0, &to);
    if (status != CW_OK) return status;
    do status = cw_search_step(&router, &search, 8, &route);
    while (status == CW_PENDING);
    return status;
}

static int roads_in(const cw_area *area, uint32_t classes) {
    int count = 0;
    cw_status status = cw_scenery_begin(&router, &scenery, area, classes);
    while (status == CW_OK && (status = cw_scenery_next_road(&router, &scenery, &road)) == CW_OK) {
        CHECK(classes >> road.road_class & 1);
        count++;
    }
    CHECK(status == CW_END);
    return count;
}

static void each_road_is_in_one_class(void) {
    const cw_area elsewhere = {{0, 0}, {CW_DEGREE, CW_DEGREE}};
    int sum = 0;
    for (int road_class = 0; road_class < 32; road_class++) sum += roads_in(&CENTRE, 1u << road_class);
    CHECK(sum > 200 && sum == roads_in(&CENTRE, CW_ALL_CLASSES));
    CHECK(roads_in(&CENTRE, 1u << CW_CLASS_PATH) > 0 && roads_in(&CENTRE, 1u << CW_CLASS_FERRY) == 0);
    CHECK(roads_in(&CENTRE, 0) == 0 && roads_in(&elsewhere, CW_ALL_CLASSES) == 0);
}

/* Whether the scenery has a road like `step`'s that is open from `a` to its next point `b`. */
static bool scenery_has(const cw_step *step, cw_coordinate a, cw_coordinate b) {
    const uint16_t directions = CW_ROAD_FORWARD | CW_ROAD_BACKWARD;
    const cw_area area = {a, a};
    CHECK(cw_scenery_begin(&router, &scenery, &area, 1u << step->road.road_class) == CW_OK);
    while (cw_scenery_next_road(&router, &scenery, &road) == CW_OK) {
        if (road.name != step->road.name || (road.flags | directions) != (step->road.flags | directions)) continue;
        for (cw_coordinate last = {0, 0}; cw_scenery_next_point(&router, &scenery, &point) == CW_OK; last = point) {
            if (is_same(last, a) && is_same(point, b) && road.flags & CW_ROAD_FORWARD) return true;
            if (is_same(last, b) && is_same(point, a) && road.flags & CW_ROAD_BACKWARD) return true;
        }
    }
    return false;
}

static void the_steps_are_the_route_and_lie_on_the_scenery(void) {
    cw_span totals, sum = {0, 0};
    cw_step step;
    size_t index = 0, count = 0;
    CHECK(cw_steps_begin(&router, &steps) == CW_OK && cw_steps_next_point(&router, &steps, &point) == CW_END);
    for (; cw_steps_next(&router, &steps, &step) == CW_OK; count++) {
        CHECK(is_same(step.from, line[index]) && step.leg == 0);
        sum = (cw_span){sum.decimetres + step.length.decimetres, sum.centiseconds + step.length.centiseconds};
        while (index + 1 < length && cw_steps_next_point(&router, &steps, &point) == CW_OK) {
            CHECK(is_same(point, line[++index]));
            /* The route's first and last segments are only parts of a road's. */
            CHECK(index == 1 || index + 1 == length || scenery_has(&step, line[index - 1], line[index]));
        }
    }
    CHECK(index + 1 == length && cw_totals(&router, &totals) == CW_OK);
    CHECK(sum.decimetres == totals.decimetres && sum.centiseconds == totals.centiseconds);
    CHECK(cw_steps_begin(&router, &steps) == CW_OK);
    while (cw_steps_next(&router, &steps, &step) == CW_OK) count--;
    CHECK(count == 0);
}

static void an_instruction_has_the_road_of_the_step_that_starts_there(void) {
    static cw_instructions instructions;
    cw_instruction next;
    cw_detail detail;
    cw_step step;
    int count = 0;
    CHECK(cw_instructions_begin(&router, &instructions) == CW_OK && cw_steps_begin(&router, &steps) == CW_OK);
    while (cw_instructions_next_with_road(&router, &instructions, &next, &detail, &road) == CW_OK) {
        CHECK(road.name == next.name);
        if (next.maneuver != CW_TURN) continue;
        while (cw_steps_next(&router, &steps, &step) == CW_OK && !is_same(step.from, next.at)) {}
        count += step.road.road_class == road.road_class && road.road_class != CW_CLASS_OTHER;
    }
    CHECK(count >= 3);
}

static void the_route_ahead_starts_just_behind_the_traveller(void) {
    cw_guidance guidance;
    cw_status status;
    size_t index = 0;
    CHECK(cw_navigator_begin(&router, &navigator, NULL, 0, &to) == CW_OK);
    CHECK(cw_navigator_next_road(&router, &navigator, &road) == CW_END);
    for (size_t passed = 0; passed <= length / 2; passed++) {
        const cw_fix fix = {line[passed], CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN};
        CHECK(cw_navigator_feed(&router, &navigator, &fix) == CW_OK);
    }
    CHECK(cw_navigator_guidance(&router, &navigator, &guidance) == CW_OK);
    CHECK(cw_navigator_next_road(&router, &navigator, &road) == CW_OK && road.name == guidance.next.name);
    CHECK(cw_ahead_begin(&router, &ahead, &navigator) == CW_OK && cw_ahead_next(&router, &ahead, &point) == CW_OK);
    while (index < length && !is_same(line[index], point)) index++;
    CHECK(index > length / 4 && index <= length / 2);
    while ((status = cw_ahead_next(&router, &ahead, &point)) == CW_OK && ++index < length) {
        CHECK(is_same(point, line[index]));
    }
    CHECK(status == CW_END && index + 1 == length);
    CHECK(find() == CW_OK && cw_ahead_next(&router, &ahead, &point) == CW_STALE);
}

static void bad_arguments_are_refused(void) {
    const cw_area upside_down = {CENTRE.north_east, CENTRE.south_west}, beyond = {{0, 0}, {91 * CW_DEGREE, 0}};
    static cw_navigator zeroed;
    CHECK(cw_scenery_begin(&router, &scenery, &upside_down, CW_ALL_CLASSES) == CW_BAD_ARGUMENT);
    CHECK(cw_scenery_begin(&router, &scenery, &beyond, CW_ALL_CLASSES) == CW_BAD_ARGUMENT);
    CHECK(cw_scenery_begin(&router, &scenery, NULL, CW_ALL_CLASSES) == CW_BAD_ARGUMENT);
    CHECK(cw_scenery_next_road(&router, &scenery, &road) == CW_NOT_READY);
    CHECK(cw_ahead_begin(&router, &ahead, &zeroed) == CW_NOT_READY);
    CHECK(cw_steps_begin(&router, &steps) == CW_OK && cw_steps_next(&router, &steps, NULL) == CW_BAD_ARGUMENT);
}

int main(int count, char **arguments) {
    static void (*const tests[])(void) = {
        each_road_is_in_one_class,
        the_steps_are_the_route_and_lie_on_the_scenery,
        an_instruction_has_the_road_of_the_step_that_starts_there,
        the_route_ahead_starts_just_behind_the_traveller,
        bad_arguments_are_refused,
    };
    const int total = sizeof tests / sizeof *tests;
    static cw_storage map = {.crc32 = cw_software_crc32};
    int failed = 0;
    if (count != 2 || !board_map(arguments[1], false, &map)) return 2;
    for (int test = 0; test < total; test++) {
        failures = 0;
        CHECK(cw_open(&router, &map, buffer, sizeof buffer, NULL) == CW_OK);
        CHECK(cw_snap(&router, START, 1000, CW_UNKNOWN, &from) == CW_OK);
        CHECK(cw_snap(&router, DESTINATION, 1000, CW_UNKNOWN, &to) == CW_OK);
        CHECK(find() == CW_OK && cw_points_begin(&router, &points) == CW_OK);
        for (length = 0; length < MAX_POINTS && cw_points_next(&router, &points, &line[length]) == CW_OK;) length++;
        tests[test]();
        failed += failures != 0;
    }
    print_number(total - failed, " passed, ");
    print_number(failed, " failed\n");
    return failed != 0;
}
