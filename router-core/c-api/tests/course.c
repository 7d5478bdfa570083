/* Courses in the C API. The course file was matched to the map, and has heights and one waypoint.
 *
 *     course_test MAP.cwm COURSE.cwc
 */

#include "cairnway.h"
#include "check.h"

/* About 10 m to the north. */
#define STEP 900

static const char gpx[] =
    "<gpx><wpt lat='10.003' lon='10.0001'><name>Tap</name><sym>Water</sym></wpt><trk><name>North</name>"
    "<trkseg><trkpt lat='10' lon='10'/><trkpt lat='10.005' lon='10'/></trkseg></trk></gpx>";

static uint32_t buffer[24 * 1024 / sizeof(uint32_t)], cache[520 / sizeof(uint32_t)];
static uint8_t made[8 * CW_SECTOR];
static cw_storage map, file;
static cw_router router;
static cw_course course;
static cw_course_figures figures;
static cw_course_status status;
static cw_course_waypoint waypoint;
static cw_name name;

static bool same(const char *a, const char *b) {
    while (*a != '\0' && *a == *b) a++, b++;
    return *a == *b;
}

/* Imports the first `size` bytes of the GPX text, 16 at a time. The ground rises by 1 in 11. */
static cw_status import_gpx(size_t size) {
    static cw_import importer;
    cw_import_task task;
    cw_status outcome = cw_import_begin(&importer, buffer, 256, true);
    while (outcome == CW_OK && cw_import_next(&importer, &task) == CW_OK && task.need != CW_IMPORT_DONE) {
        const size_t offset = (size_t)task.offset;
        if (task.need == CW_IMPORT_READ) {
            outcome = cw_import_feed(&importer, (const uint8_t *)gpx + offset, size - offset < 16 ? size - offset : 16);
        } else if (task.need == CW_IMPORT_HEIGHT) {
            outcome = cw_import_height(&importer, true, (task.at.lat - 10 * CW_DEGREE) / 100);
        } else {
            for (size_t byte = 0; byte < CW_SECTOR; byte++) made[offset + byte] = task.sector[byte];
            outcome = cw_import_written(&importer);
        }
    }
    return outcome;
}

/* Reads the imported file, and answers "not yet" before each read. */
static int32_t read_late(void *context, uint64_t first, uint8_t *to, size_t count) {
    static bool is_due;
    (void)context;
    is_due = count > 0 && !is_due;
    if (is_due) return CW_WOULD_BLOCK;
    for (size_t byte = 0; byte < count * CW_SECTOR; byte++) to[byte] = made[first * CW_SECTOR + byte];
    return 0;
}

/* Repeats `call` while its read is late, and leaves its result in `outcome`. */
#define REPEAT(call) \
    do outcome = (call); \
    while (outcome == CW_WOULD_BLOCK)

static void a_gpx_file_is_imported_and_followed_without_a_map(void) {
    static cw_course_follower follower;
    const cw_storage storage = {.read = read_late, .size = sizeof made, .crc32 = cw_software_crc32};
    cw_status outcome;
    int announced = 0;
    CHECK(import_gpx(100) == CW_BAD_GPX);
    CHECK(cw_course_open(&course, &storage, cache, sizeof cache) == CW_BAD_COURSE);
    CHECK(import_gpx(sizeof gpx - 1) == CW_OK && cw_course_open(&course, &storage, cache, sizeof cache) == CW_OK);
    CHECK(cw_course_outline(&course, &figures) == CW_OK && figures.length_dm == 5560 && figures.ascent_dm == 500);
    REPEAT(cw_course_name(&course, name.street, sizeof name.street));
    CHECK(outcome == CW_OK && same(name.street, "North"));
    CHECK(cw_course_follower_begin(&course, &follower, CW_COURSE_FORWARD | CW_COURSE_REVERSE) == CW_BAD_ARGUMENT);
    CHECK(cw_course_follower_begin(&course, &follower, 0) == CW_OK);

    for (int32_t second = 0; second <= 55; second++) {
        /* For ten seconds, the traveller is 100 m to the east. */
        const int32_t east = second >= 10 && second < 20 ? 10 * STEP : 0;
        const cw_fix fix = {{10 * CW_DEGREE + second * STEP, 10 * CW_DEGREE + east}, 0, 1000, 5, second * 1000};
        REPEAT(cw_course_follower_feed(&course, &follower, &fix));
        CHECK(outcome == CW_OK);
        do outcome = cw_course_follower_step(&course, &follower, 2);
        while (outcome == CW_PENDING || outcome == CW_WOULD_BLOCK);
        CHECK(outcome == CW_END && cw_course_follower_status(&course, &follower, &status) == CW_OK);
        if (second == 5) CHECK(status.stage == CW_ON_COURSE && status.has_climb && status.ascent_left_dm / 10 == 45);
        if (second == 19) CHECK(status.stage == CW_OFF_COURSE && status.has_target && status.target_bearing < 270);
        REPEAT(cw_course_follower_reached(&course, &follower, &waypoint));
        announced += outcome == CW_OK;
    }
    CHECK(status.stage == CW_FINISHED && status.remaining_dm == 0 && announced == 1);
    REPEAT(cw_course_label(&course, waypoint.name, &name));
    CHECK(outcome == CW_OK && same(name.street, "Tap") && waypoint.kind == CW_WAYPOINT_WATER);

    made[CW_SECTOR + 40] ^= 1;
    REPEAT(cw_course_check(&course, 1));
    CHECK(outcome == CW_BAD_COURSE && cw_course_check(&course, 8) == CW_END);
    CHECK(cw_course_close(&course) == CW_OK && cw_course_outline(&course, &figures) == CW_NOT_READY);
}

static cw_course_navigator navigator;

/* Feeds one fix, does all the work that follows, and returns how many routes that gave. */
static int ride_to(cw_coordinate at) {
    const cw_fix fix = {at, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN};
    cw_route route;
    cw_status outcome;
    int routes = 0;
    CHECK(cw_course_navigator_feed(&router, &course, &navigator, &fix) == CW_OK);
    while ((outcome = cw_course_navigator_step(&router, &course, &navigator, 16, &route)) == CW_OK || outcome == CW_PENDING) {
        routes += outcome == CW_OK;
    }
    CHECK(outcome == CW_END && cw_course_navigator_status(&router, &navigator, &status) == CW_OK);
    return routes;
}

static void a_matched_course_is_led_to_and_ridden(bool is_reversed) {
    static cw_course_cursor cursor;
    static cw_guidance lead;
    static cw_course_turn turn;
    cw_course_point point;
    uint32_t turns = 0, named = 0, announced = 0;
    bool must_turn_round;
    const uint32_t flags = CW_COURSE_WHOLE | (is_reversed ? CW_COURSE_REVERSE : CW_COURSE_FORWARD);
    CHECK(cw_course_navigator_begin(&router, &course, &navigator, flags) == CW_OK);
    CHECK(ride_to(is_reversed ? figures.start : figures.end) == 1 && status.stage == CW_APPROACHING);
    CHECK(cw_course_navigator_lead(&router, &navigator, &lead, &must_turn_round) == CW_OK);
    CHECK(lead.has_next && lead.remaining.decimetres >= status.to_target_dm);

    CHECK(cw_course_cursor_begin(&course, &cursor, is_reversed, 0) == CW_OK);
    while (cw_course_next_point(&course, &cursor, &point) == CW_OK) {
        CHECK(ride_to(point.at) == 0 && point.has_height && status.is_reversed == is_reversed);
        CHECK(status.stage == CW_FINISHED || (status.stage == CW_ON_COURSE && status.passed_dm + 30 > point.along_dm));
        announced += cw_course_navigator_reached(&router, &course, &navigator, &waypoint) == CW_OK;
    }
    CHECK(status.stage == CW_FINISHED && status.next.instruction.maneuver == CW_ARRIVE && announced == 1);
    CHECK(cw_course_navigator_lead(&router, &navigator, &lead, &must_turn_round) == CW_END);
    while (cw_course_next_turn(&course, &cursor, &turn) == CW_OK) {
        CHECK(cw_course_label(&course, turn.instruction.name, &name) == CW_OK);
        turns++, named += name.street[0] != '\0';
    }
    CHECK(named > 0 && (is_reversed || turns == figures.turns));
    CHECK(cw_course_next_waypoint(&course, &cursor, &waypoint) == CW_OK);
    CHECK(cw_course_next_waypoint(&course, &cursor, &waypoint) == CW_END);
}

int main(int count, char **arguments) {
    map.crc32 = file.crc32 = cw_software_crc32;
    if (count != 3 || !board_map(arguments[1], false, &map) || !board_map(arguments[2], false, &file)) return 2;
    a_gpx_file_is_imported_and_followed_without_a_map();

    CHECK(cw_open(&router, &map, buffer, sizeof buffer, "foot") == CW_OK);
    CHECK(cw_course_open(&course, &file, cache, sizeof cache) == CW_OK && cw_course_outline(&course, &figures) == CW_OK);
    CHECK(cw_course_attribution(&course, name.street, sizeof name.street) == CW_OK && name.street[0] != '\0');
    a_matched_course_is_led_to_and_ridden(false);
    a_matched_course_is_led_to_and_ridden(true);
    print_number(failures, " failures\n");
    return failures > 0;
}
