/* Routes between two positions, and prints the instructions and the geometry.
 *
 *     route MAP.cwm mmap|sd FROM_LAT FROM_LON TO_LAT TO_LON      (in 1e-7 degree)
 */

#include "board.h"
#include "cairnway.h"

#define SNAP_RADIUS_M 1000
#define SCANS_A_STEP 32

/* Returns from the function if `call` fails. */
#define TRY(call)                                  \
    do {                                           \
        const cw_status tried = (call);            \
        if (tried < 0) return tried;               \
    } while (0)

static uint32_t buffer[48 * 1024 / sizeof(uint32_t)];
static cw_router router;

static cw_status find_route(cw_coordinate start, cw_coordinate destination) {
    static cw_search search;
    cw_place from, to;
    cw_route route;
    cw_status status;
    TRY(cw_snap(&router, start, SNAP_RADIUS_M, CW_UNKNOWN, &from));
    TRY(cw_snap(&router, destination, SNAP_RADIUS_M, CW_UNKNOWN, &to));
    TRY(cw_search_begin(&router, &search, &from, NULL, 0, &to));
    while ((status = cw_search_step(&router, &search, SCANS_A_STEP, &route)) == CW_PENDING) {
        /* Draw, or feed the watchdog. */
    }
    TRY(status);
    print("cost ");
    print_number((int64_t)route.cost, route.exact ? " exact\n" : "\n");
    return CW_OK;
}

static cw_status print_instructions(void) {
    static const char *const words[] = {
        [CW_DEPART] = "depart",     [CW_STRAIGHT] = "straight",       [CW_TURN_SLIGHT] = "turn-slight",
        [CW_TURN] = "turn",         [CW_TURN_SHARP] = "turn-sharp",   [CW_KEEP] = "keep",
        [CW_ON_RAMP] = "on-ramp",   [CW_OFF_RAMP] = "off-ramp",       [CW_ROUNDABOUT] = "roundabout",
        [CW_FERRY] = "ferry",       [CW_LEAVE_FERRY] = "leave-ferry", [CW_U_TURN] = "u-turn",
        [CW_VIA] = "via",           [CW_ARRIVE] = "arrive",
    };
    static cw_instructions instructions;
    static cw_name name;
    cw_instruction next;
    cw_status status;
    TRY(cw_instructions_begin(&router, &instructions));
    while ((status = cw_instructions_next(&router, &instructions, &next)) == CW_OK) {
        TRY(cw_road_name(&router, next.name, &name));
        print(words[next.maneuver]);
        print(next.maneuver == CW_ROUNDABOUT || next.side == 0 ? " " : next.side < 0 ? "-left " : "-right ");
        print_number(next.length.decimetres, " dm ");
        print(name.street[0] != '\0' ? name.street : name.number);
        print("\n");
    }
    return status;
}

static cw_status print_points(void) {
    static cw_points points;
    cw_coordinate point;
    cw_status status;
    TRY(cw_points_begin(&router, &points));
    while ((status = cw_points_next(&router, &points, &point)) == CW_OK) {
        print("point ");
        print_number(point.lat, " ");
        print_number(point.lon, "\n");
    }
    return status;
}

static cw_status run(const cw_storage *storage, cw_coordinate from, cw_coordinate to) {
    TRY(cw_open(&router, storage, buffer, sizeof buffer, NULL));
    TRY(find_route(from, to));
    TRY(print_instructions());
    return print_points();
}

int main(int count, char **arguments) {
    cw_storage storage = {.crc32 = cw_software_crc32};
    cw_coordinate from, to;
    if (count != 7 || !parse_number(arguments[3], &from.lat) || !parse_number(arguments[4], &from.lon) ||
        !parse_number(arguments[5], &to.lat) || !parse_number(arguments[6], &to.lon)) {
        print("usage: route MAP.cwm mmap|sd FROM_LAT FROM_LON TO_LAT TO_LON (in 1e-7 degree)\n");
        return 2;
    }
    if (!board_map(arguments[1], arguments[2][0] == 'm', &storage)) {
        print("error: the map's file does not open\n");
        return 1;
    }
    const cw_status status = run(&storage, from, to);
    if (status < 0) {
        print("error: ");
        print(cw_status_text(status));
        print("\n");
    }
    return status < 0;
}
