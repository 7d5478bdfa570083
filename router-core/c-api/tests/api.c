/* The C API's behaviour, on the sample map of Helsinki built for car and foot.
 *
 *     api_test MAP.cwm
 */

#include "cairnway.h"
#include "check.h"

#define ASKEW(pointer) ((void *)((char *)(pointer) + 1))
#define MAX_POINTS 256

#if CW_VERSION < 100
#error "the preprocessor must be able to compare versions"
#endif

static const cw_coordinate START = {601660000, 249380000}, DESTINATION = {601756000, 249503000};
/* On the route between them, where there is a way round. */
static const cw_coordinate ROADWORKS = {601676500, 249365930};

static uint32_t buffer[32 * 1024 / sizeof(uint32_t)], small_buffer[1024];
static cw_router router, other;
static cw_search search;
static cw_points points;
static cw_navigator navigator;
static cw_storage mapped, sectors;
static cw_place from, to;
static cw_route route;
static cw_coordinate line[MAX_POINTS];

static cw_status open_on(const cw_storage *storage) { return cw_open(&router, storage, buffer, sizeof buffer, NULL); }

static cw_status find(const cw_via *vias, size_t count) {
    cw_status status = cw_search_begin(&router, &search, &from, vias, count, &to);
    if (status != CW_OK) return status;
    do status = cw_search_step(&router, &search, 8, &route);
    while (status == CW_PENDING);
    return status;
}

/* Copies the stored route to `line`, and returns its points. */
static size_t trace(void) {
    size_t count = 0;
    CHECK(cw_points_begin(&router, &points) == CW_OK);
    while (count < MAX_POINTS && cw_points_next(&router, &points, &line[count]) == CW_OK) count++;
    CHECK(count > 10 && count < MAX_POINTS);
    return count;
}

static cw_coordinate middle_of(size_t segment) {
    const cw_coordinate a = line[segment], b = line[segment + 1];
    return (cw_coordinate){a.lat + (b.lat - a.lat) / 2, a.lon + (b.lon - a.lon) / 2};
}

static void null_and_misaligned_arguments_are_refused(void) {
    static cw_instructions instructions;
    static cw_nmea nmea;
    cw_fix fix = {START, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN};
    cw_instruction instruction;
    cw_guidance guidance;
    cw_span span;
    cw_detail detail;
    static cw_via via;
    static cw_name name;
    CHECK(cw_points_begin(&router, &points) == CW_OK && cw_instructions_begin(&router, &instructions) == CW_OK);
    CHECK(cw_navigator_begin(&router, &navigator, NULL, 0, &to) == CW_OK && cw_nmea_begin(NULL, &nmea) == CW_OK);
    for (int askew = 0; askew < 2; askew++) {
        void *const bad = askew ? ASKEW(small_buffer) : NULL;
        const cw_status statuses[] = {
            cw_open(bad, &mapped, small_buffer, sizeof small_buffer, NULL),
            cw_open(&other, bad, small_buffer, sizeof small_buffer, NULL),
            cw_open(&other, &mapped, bad, 1024, NULL),
            cw_select_profile(bad, "car"),
            cw_select_profile(&router, NULL),
            cw_attribution(bad, name.street, sizeof name.street),
            cw_attribution(&router, NULL, 10),
            cw_snap(bad, START, 100, CW_UNKNOWN, &from),
            cw_snap(&router, START, 100, CW_UNKNOWN, bad),
            cw_find_id(&router, 1, bad),
            cw_position(&router, bad, line),
            cw_position(&router, &from, bad),
            cw_search_step(bad, &search, 1, &route),
            cw_search_step(&router, bad, 1, &route),
            cw_close_road(bad, START, CW_UNKNOWN),
            cw_reopen_roads(bad),
            cw_avoid(bad, 0),
            cw_close_timed_openings(bad, true),
            cw_totals(bad, &span),
            cw_totals(&router, bad),
            cw_clear_route(bad),
            cw_points_begin(&router, bad),
            cw_points_next(&router, bad, line),
            cw_points_next(&router, &points, bad),
            cw_instructions_begin(&router, bad),
            cw_instructions_next(&router, bad, &instruction),
            cw_instructions_next(&router, &instructions, bad),
            cw_road_name(bad, 1, &name),
            cw_road_name(&router, 1, NULL),
            cw_navigator_begin(&router, bad, NULL, 0, &to),
            cw_navigator_feed(&router, bad, &fix),
            cw_navigator_feed(&router, &navigator, bad),
            cw_navigator_step(&router, &navigator, 1, bad),
            cw_navigator_guidance(&router, bad, &guidance),
            cw_navigator_guidance(&router, &navigator, bad),
            cw_instructions_next_in_detail(&router, &instructions, bad, &detail),
            cw_instructions_next_in_detail(&router, &instructions, &instruction, NULL),
            cw_navigator_trip(&router, &navigator, bad),
            cw_navigator_skip_via(&router, bad),
            cw_navigator_set_destination_point(&router, bad, START),
            cw_moved(&router, 0, START, bad),
            cw_via_to_junction(&router, bad, &from),
            cw_via_to_junction(&router, &via, bad),
            cw_nmea_begin(&router, bad),
            cw_nmea_push(bad, '$', &fix),
            cw_nmea_push(&nmea, '$', bad),
        };
        for (size_t call = 0; call < sizeof statuses / sizeof *statuses; call++) {
            CHECK(statuses[call] == CW_BAD_ARGUMENT);
        }
        CHECK(cw_search_begin(&router, bad, &from, NULL, 0, &to) == CW_BAD_ARGUMENT);
        CHECK(cw_search_begin(&router, &search, bad, NULL, 0, &to) == CW_BAD_ARGUMENT);
        CHECK(cw_search_begin(&router, &search, &from, bad, 1, &to) == CW_BAD_ARGUMENT);
        CHECK(cw_search_begin(&router, &search, &from, NULL, 0, bad) == CW_BAD_ARGUMENT);
        CHECK(cw_search_begin(&router, &search, &from, NULL, 0, &to) == CW_OK);
        CHECK(cw_search_step(&router, &search, 1, bad) == CW_BAD_ARGUMENT);
    }
}

static void values_out_of_range_are_refused(void) {
    static cw_via vias[CW_MAX_VIAS + 1];
    cw_place place;
    char text[8];
    CHECK(cw_snap(&router, (cw_coordinate){90 * CW_DEGREE + 1, 0}, 100, CW_UNKNOWN, &place) == CW_BAD_ARGUMENT);
    CHECK(cw_snap(&router, (cw_coordinate){0, INT32_MIN}, 100, CW_UNKNOWN, &place) == CW_BAD_ARGUMENT);
    CHECK(cw_snap(&router, START, 100001, CW_UNKNOWN, &place) == CW_BAD_ARGUMENT);
    CHECK(cw_snap(&router, START, 100, 361, &place) == CW_BAD_ARGUMENT);
    CHECK(cw_snap(&router, START, 100, -2, &place) == CW_BAD_ARGUMENT);
    CHECK(cw_snap(&router, (cw_coordinate){0, 0}, 1000, CW_UNKNOWN, &place) == CW_NO_ROAD_NEARBY);
    CHECK(cw_avoid(&router, 2 * CW_AVOID_UNPAVED) == CW_BAD_ARGUMENT);
    CHECK(find(vias, CW_MAX_VIAS + 1) == CW_TOO_MANY);
    CHECK(cw_attribution(&router, text, sizeof text) == CW_TOO_MANY && text[0] == '\0');
    for (size_t word = 0; word < 6; word++) from.words[word] = UINT32_MAX;
    CHECK(find(NULL, 0) == CW_CORRUPT_MAP);
}

static void zeroed_copied_and_foreign_handles_are_refused(void) {
    static cw_points copy;
    CHECK(cw_points_next(&router, &copy, line) == CW_NOT_READY);
    CHECK(cw_points_begin(&router, &points) == CW_OK);
    copy = points;
    CHECK(cw_points_next(&router, &copy, line) == CW_NOT_READY);
    other = router;
    CHECK(cw_clear_route(&other) == CW_NOT_READY);
    CHECK(cw_open(&other, &mapped, small_buffer, sizeof small_buffer, NULL) == CW_OK);
    CHECK(cw_points_next(&other, &points, line) == CW_NOT_READY);
    CHECK(cw_points_next(&router, &points, line) == CW_OK);
    CHECK(find(NULL, 0) == CW_OK && cw_points_next(&router, &points, line) == CW_STALE);
    CHECK(cw_search_step(&router, &search, 1, &route) == CW_STALE);
}

static void handles_end_when_their_router_is_opened_again(void) {
    static cw_instructions instructions;
    const cw_fix fix = {START, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN};
    cw_instruction instruction;
    CHECK(cw_points_begin(&router, &points) == CW_OK && cw_instructions_begin(&router, &instructions) == CW_OK);
    CHECK(cw_navigator_begin(&router, &navigator, NULL, 0, &to) == CW_OK);
    CHECK(cw_search_begin(&router, &search, &from, NULL, 0, &to) == CW_OK);
    for (int opening = 0; opening < 3; opening++) {
        CHECK(open_on(&sectors) == CW_OK && cw_search_step(&router, &search, 1, &route) == CW_NOT_READY);
        CHECK(cw_navigator_feed(&router, &navigator, &fix) == CW_NOT_READY);
        CHECK(cw_points_next(&router, &points, line) == CW_NOT_READY);
        CHECK(cw_instructions_next(&router, &instructions, &instruction) == CW_NOT_READY);
    }
    CHECK(find(NULL, 0) == CW_OK && cw_points_next(&router, &points, line) == CW_NOT_READY && trace() > 0);
}

static uint32_t crc_by_bits(void *context, const uint8_t *bytes, size_t size) {
    uint32_t crc = UINT32_MAX;
    (void)context;
    CHECK(size % 4 == 0);
    for (size_t bit = 0; bit < 8 * size; bit++) {
        crc = crc >> 1 ^ ((crc ^ (uint32_t)bytes[bit / 8] >> bit % 8) & 1 ? 0xEDB88320u : 0);
    }
    return ~crc;
}

static uint32_t crc_not_inverted(void *context, const uint8_t *bytes, size_t size) {
    return ~crc_by_bits(context, bytes, size);
}

static void a_map_that_does_not_open_says_why(void) {
    cw_storage storage = mapped;
    storage.size -= CW_SECTOR;
    CHECK(open_on(&storage) == CW_TRUNCATED);
    storage.image = ASKEW(mapped.image);
    CHECK(open_on(&storage) == CW_NOT_A_MAP);
    storage.read = sectors.read;
    CHECK(open_on(&storage) == CW_BAD_ARGUMENT);
    storage = mapped;
    storage.crc32 = NULL;
    CHECK(open_on(&storage) == CW_BAD_ARGUMENT);
    storage.crc32 = crc_not_inverted;
    CHECK(open_on(&storage) == CW_WRONG_CRC);
    CHECK(cw_open(&router, &sectors, buffer, 64, NULL) == CW_OUT_OF_MEMORY);
    CHECK(cw_open(&router, &mapped, buffer, sizeof buffer, "boat") == CW_NO_SUCH_PROFILE);
}

static void the_firmwares_own_crc_serves(void) {
    const uint64_t cost = route.cost;
    cw_storage storage = mapped;
    storage.crc32 = crc_by_bits;
    CHECK(open_on(&storage) == CW_OK && find(NULL, 0) == CW_OK && route.cost == cost);
}

static int reads, failing_every;
static uint8_t damage;

static int32_t poor_card(void *context, uint64_t first, uint8_t *bytes, size_t count) {
    if (failing_every != 0 && ++reads % failing_every == 0) return -5;
    const int32_t failure = sectors.read(context, first, bytes, count);
    bytes[100] ^= damage;
    return failure;
}

static void a_search_survives_failed_reads_and_notices_damage(void) {
    const uint64_t cost = route.cost;
    cw_storage storage = sectors;
    cw_status status;
    static cw_checking checking;
    cw_damage found;
    int errors = 0;
    storage.read = poor_card;
    CHECK(open_on(&storage) == CW_OK && cw_search_begin(&router, &search, &from, NULL, 0, &to) == CW_OK);
    failing_every = 2;
    do errors += (status = cw_search_step(&router, &search, 8, &route)) == CW_READ_ERROR;
    while (status == CW_PENDING || (status == CW_READ_ERROR && errors < 1000));
    CHECK(status == CW_OK && route.cost == cost && errors > 0);
    failing_every = 0;
    CHECK(open_on(&storage) == CW_OK);
    damage = 1;
    CHECK(find(NULL, 0) == CW_CORRUPT_MAP);
    CHECK(cw_checking_begin(&router, &checking) == CW_OK && cw_checking_step(&router, &checking, 3, &found) == CW_PENDING);
    damage = 0;
    CHECK(cw_checking_step(&router, &checking, UINT32_MAX, &found) == CW_OK && found.pages == 3 && found.first_page == 0);
}

static void instructions_add_up_to_the_route_and_pass_its_via(void) {
    static cw_instructions instructions;
    cw_via via = {.is_stop = true};
    cw_instruction next;
    cw_span totals;
    uint32_t decimetres = 0, vias = 0;
    const uint64_t cost = route.cost;
    CHECK(cw_snap(&router, (cw_coordinate){601670000, 249510000}, 1000, CW_UNKNOWN, &via.place) == CW_OK);
    CHECK(find(&via, 1) == CW_OK && route.cost > cost && cw_totals(&router, &totals) == CW_OK);
    CHECK(cw_instructions_begin(&router, &instructions) == CW_OK);
    while (cw_instructions_next(&router, &instructions, &next) == CW_OK) {
        CHECK(next.start.decimetres == decimetres);
        decimetres += next.length.decimetres;
        vias += next.maneuver == CW_VIA;
    }
    CHECK(next.maneuver == CW_ARRIVE && vias == 1 && decimetres == totals.decimetres);
}

static void another_profile_takes_longer(void) {
    cw_span by_car, on_foot;
    CHECK(cw_totals(&router, &by_car) == CW_OK && cw_select_profile(&router, "foot") == CW_OK);
    CHECK(cw_snap(&router, START, 1000, CW_UNKNOWN, &from) == CW_OK);
    CHECK(cw_snap(&router, DESTINATION, 1000, CW_UNKNOWN, &to) == CW_OK);
    CHECK(find(NULL, 0) == CW_OK && cw_totals(&router, &on_foot) == CW_OK);
    CHECK(on_foot.centiseconds > 2 * by_car.centiseconds);
}

static void a_closed_road_is_gone_round_until_it_is_reopened(void) {
    const uint64_t cost = route.cost;
    trace();
    CHECK(cw_close_road(&router, ROADWORKS, CW_UNKNOWN) == CW_OK);
    CHECK(find(NULL, 0) == CW_OK && route.exact && route.cost > cost);
    for (size_t segment = 1; segment < CW_MAX_CLOSURES; segment++) {
        CHECK(cw_close_road(&router, middle_of(segment), CW_UNKNOWN) == CW_OK);
    }
    CHECK(cw_close_road(&router, middle_of(1), CW_UNKNOWN) == CW_OK);
    CHECK(cw_close_road(&router, middle_of(CW_MAX_CLOSURES), CW_UNKNOWN) == CW_TOO_MANY);
    CHECK(cw_reopen_roads(&router) == CW_OK && find(NULL, 0) == CW_OK && route.cost == cost);
}

static void one_road_is_reopened_and_the_others_stay_closed(void) {
    const uint64_t cost = route.cost;
    const cw_coordinate aside = {601670000, 249510000};
    CHECK(cw_reopen_road(&router, ROADWORKS, CW_UNKNOWN) == CW_END);
    CHECK(cw_close_road(&router, aside, CW_UNKNOWN) == CW_OK && cw_close_road(&router, ROADWORKS, CW_UNKNOWN) == CW_OK);
    CHECK(cw_reopen_road(&router, ROADWORKS, 0) == CW_END && cw_reopen_road(&router, aside, CW_UNKNOWN) == CW_OK);
    CHECK(cw_reopen_road(&router, aside, CW_UNKNOWN) == CW_END && find(NULL, 0) == CW_OK && route.cost > cost);
    CHECK(cw_reopen_road(&router, ROADWORKS, CW_UNKNOWN) == CW_OK && find(NULL, 0) == CW_OK && route.cost == cost);
}

static void an_area_is_gone_round_until_it_is_taken_back(void) {
    static cw_areas areas;
    static cw_area list[CW_MAX_AREAS + 1];
    const cw_area half_the_world = {{0, 90 * CW_DEGREE}, {0, -90 * CW_DEGREE}};
    const uint64_t cost = route.cost;
    cw_span totals;
    uint32_t avoided_dm;
    list[0] = (cw_area){{0, 179 * CW_DEGREE}, {CW_DEGREE, -179 * CW_DEGREE}};
    list[1] = (cw_area){{ROADWORKS.lat - 500, ROADWORKS.lon - 500}, {ROADWORKS.lat + 500, ROADWORKS.lon + 500}};
    CHECK(cw_avoid_areas(&router, &areas, list, 2) == CW_OK);
    CHECK(cw_totals_under_conditions(&router, &totals, &avoided_dm) == CW_OK && avoided_dm > 0);
    CHECK(cw_avoid_areas(&router, &areas, list, CW_MAX_AREAS + 1) == CW_TOO_MANY);
    CHECK(cw_avoid_areas(&router, &areas, &half_the_world, 1) == CW_BAD_ARGUMENT);
    CHECK(find(NULL, 0) == CW_OK && route.cost > cost);
    CHECK(cw_totals_under_conditions(&router, &totals, &avoided_dm) == CW_OK && avoided_dm == 0);
    CHECK(cw_avoid_areas(&router, &areas, NULL, 0) == CW_OK && find(NULL, 0) == CW_OK && route.cost == cost);
}

static void turns_cost_what_the_firmware_says(void) {
    const uint64_t plain = route.cost;
    CHECK(cw_turn_costs(&router, CW_RIGHT_HAND_TRAFFIC) == CW_OK && find(NULL, 0) == CW_OK && route.cost > plain);
    const uint64_t usual = route.cost;
    CHECK(cw_turn_costs_with(&router, CW_RIGHT_HAND_TRAFFIC, 400, 1000, 600) == CW_OK && find(NULL, 0) == CW_OK);
    CHECK(route.cost == usual && cw_turn_costs_with(&router, CW_RIGHT_HAND_TRAFFIC, 40, 100, 60) == CW_OK);
    CHECK(find(NULL, 0) == CW_OK && route.cost > plain && route.cost < usual);
}

static void usage_counts_the_work_since_it_was_reset(void) {
    cw_usage usage;
    CHECK(cw_reset_usage(&router) == CW_OK && cw_get_usage(&router, &usage) == CW_OK);
    CHECK(usage.reads == 0 && usage.scans == 0 && cw_empty_cache(&router) == CW_OK && find(NULL, 0) == CW_OK);
    CHECK(cw_get_usage(&router, &usage) == CW_OK && usage.reads > 0 && usage.bytes_read == usage.reads * 2048u);
    CHECK(usage.scans > 0 && usage.labels >= usage.scans && usage.ram_bytes > 2048 && usage.ram_bytes <= sizeof buffer);
}

/* Feeds one fix, runs any search that it begins, and returns whether that gave a route. */
static bool drive_to(cw_coordinate at, cw_guidance *guidance) {
    const cw_fix fix = {at, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN};
    cw_status status;
    CHECK(cw_navigator_feed(&router, &navigator, &fix) == CW_OK);
    do status = cw_navigator_step(&router, &navigator, 8, &route);
    while (status == CW_PENDING);
    CHECK(status >= 0 && cw_navigator_guidance(&router, &navigator, guidance) == CW_OK);
    return status == CW_OK;
}

static void steps_of_one_piece_give_what_whole_calls_give(void) {
    static cw_measure measure;
    static cw_instructions whole, stepped;
    cw_span totals, measured;
    cw_instruction expected, instruction;
    cw_detail detail;
    cw_status status;
    int pending = 0;
    CHECK(cw_measure_step(&router, &measure, 1, &measured) == CW_NOT_READY);
    CHECK(cw_totals(&router, &totals) == CW_OK && cw_measure_begin(&router, &measure) == CW_OK);
    while ((status = cw_measure_step(&router, &measure, 1, &measured)) == CW_PENDING) pending++;
    CHECK(status == CW_OK && pending > 3 && cw_measure_step(&router, &measure, 1, NULL) == CW_BAD_ARGUMENT);
    CHECK(measured.decimetres == totals.decimetres && measured.centiseconds == totals.centiseconds);

    CHECK(cw_instructions_begin(&router, &whole) == CW_OK && cw_instructions_begin(&router, &stepped) == CW_OK);
    for (pending = 0; cw_instructions_next(&router, &whole, &expected) == CW_OK;) {
        while ((status = cw_instructions_step(&router, &stepped, 1, &instruction, &detail)) == CW_PENDING) pending++;
        CHECK(status == CW_OK && instruction.maneuver == expected.maneuver);
        CHECK(instruction.length.decimetres == expected.length.decimetres);
    }
    CHECK(pending > 3 && cw_instructions_step(&router, &stepped, 1, &instruction, &detail) == CW_END);
}

static void a_posted_fix_reads_nothing_and_steps_do_its_work(void) {
    const cw_fix fix = {START, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN, 0};
    cw_guidance guidance;
    cw_span totals;
    cw_usage usage;
    cw_status status;
    CHECK(cw_clear_route(&router) == CW_OK && cw_navigator_begin(&router, &navigator, NULL, 0, &to) == CW_OK);
    CHECK(cw_empty_cache(&router) == CW_OK && cw_reset_usage(&router) == CW_OK);
    CHECK(cw_navigator_post(&router, &navigator, NULL) == CW_BAD_ARGUMENT);
    CHECK(cw_navigator_post(&router, &navigator, &fix) == CW_OK);
    CHECK(cw_get_usage(&router, &usage) == CW_OK && usage.reads == 0);
    do status = cw_navigator_step(&router, &navigator, 1, &route);
    while (status == CW_PENDING);
    CHECK(status == CW_OK && cw_navigator_guidance(&router, &navigator, &guidance) == CW_OK && guidance.has_next);
    CHECK(cw_totals(&router, &totals) == CW_OK && guidance.remaining.decimetres == totals.decimetres);
    CHECK(guidance.arrival_ms == 10 * (int64_t)totals.centiseconds);
    do status = cw_navigator_step(&router, &navigator, 1, &route);
    while (status == CW_PENDING);
    CHECK(status == CW_END && cw_navigator_guidance(&router, &navigator, &guidance) == CW_OK);
    CHECK(guidance.next.length.decimetres > 0);
}

static void a_via_point_can_be_skipped_and_a_distant_destination_is_reported(void) {
    static cw_instructions instructions;
    cw_via via = {.is_stop = false};
    cw_guidance guidance;
    cw_instruction instruction;
    cw_detail detail;
    cw_trip trip;
    uint32_t metres;
    CHECK(cw_snap(&router, ROADWORKS, 100, CW_UNKNOWN, &via.place) == CW_OK);
    CHECK(cw_via_to_junction(&router, &via, &via.place) == CW_OK && find(&via, 1) == CW_OK);
    CHECK(cw_moved(&router, 1, ROADWORKS, &metres) == CW_OK && metres < CW_FAR_M);
    CHECK(cw_moved(&router, 2, START, &metres) == CW_OK && metres > 1000);
    CHECK(cw_moved(&router, 3, START, &metres) == CW_END);
    CHECK(cw_instructions_begin(&router, &instructions) == CW_OK);
    CHECK(cw_instructions_next_in_detail(&router, &instructions, &instruction, &detail) == CW_OK);
    CHECK(instruction.maneuver == CW_DEPART && detail.notice == CW_NO_NOTICE && !detail.has_turn);

    trace();
    CHECK(cw_navigator_begin(&router, &navigator, &via, 1, &to) == CW_OK && !drive_to(line[0], &guidance));
    CHECK(cw_navigator_trip(&router, &navigator, &trip) == CW_OK && trip.vias_left == 1 && trip.short_by_m == 0);
    CHECK(cw_navigator_skip_via(&router, &navigator) == CW_OK && cw_navigator_skip_via(&router, &navigator) == CW_END);
    CHECK(cw_navigator_set_destination_point(&router, &navigator, START) == CW_OK && drive_to(line[0], &guidance));
    CHECK(cw_navigator_trip(&router, &navigator, &trip) == CW_OK);
    CHECK(trip.vias_left == 0 && trip.earlier_vias == 1 && trip.short_by_m > 1000);
}

static void a_navigator_reroutes_round_a_closure_and_arrives(void) {
    cw_guidance guidance;
    CHECK(cw_clear_route(&router) == CW_OK && cw_navigator_begin(&router, &navigator, NULL, 0, &to) == CW_OK);
    CHECK(drive_to(START, &guidance) && guidance.has_next && guidance.remaining.decimetres > 10000);
    const uint64_t cost = route.cost;
    trace();
    CHECK(!drive_to(line[0], &guidance) && guidance.stage == CW_ON_ROUTE);
    CHECK(cw_close_road(&router, ROADWORKS, CW_UNKNOWN) == CW_OK);
    CHECK(drive_to(line[0], &guidance) && route.cost > cost);
    for (size_t point = 0, count = trace(); point < count; point++) CHECK(!drive_to(line[point], &guidance));
    CHECK(guidance.stage == CW_ARRIVED && guidance.remaining.decimetres == 0);
}

static void a_sentence_becomes_a_fix(void) {
    static cw_nmea nmea;
    const char *byte = "$GPRMC,120000.00,A,6010.2000,N,02456.4000,E,10.0,90.0,010524,,,A*53";
    cw_fix fix;
    CHECK(cw_nmea_begin(&router, &nmea) == CW_OK);
    while (byte[1] != '\0') CHECK(cw_nmea_push(&nmea, (uint8_t)*byte++, &fix) == CW_PENDING);
    CHECK(cw_nmea_push(&nmea, (uint8_t)*byte, &fix) == CW_OK);
    CHECK(fix.at.lat == 601700000 && fix.at.lon == 249400000 && fix.course == 90 && fix.speed_cm_s == 514);
    CHECK(fix.accuracy_m == CW_UNKNOWN && fix.time_ms == 1714564800000);
}

int main(int count, char **arguments) {
    static void (*const tests[])(void) = {
        null_and_misaligned_arguments_are_refused,
        values_out_of_range_are_refused,
        zeroed_copied_and_foreign_handles_are_refused,
        handles_end_when_their_router_is_opened_again,
        a_map_that_does_not_open_says_why,
        the_firmwares_own_crc_serves,
        a_search_survives_failed_reads_and_notices_damage,
        instructions_add_up_to_the_route_and_pass_its_via,
        another_profile_takes_longer,
        a_closed_road_is_gone_round_until_it_is_reopened,
        one_road_is_reopened_and_the_others_stay_closed,
        an_area_is_gone_round_until_it_is_taken_back,
        turns_cost_what_the_firmware_says,
        usage_counts_the_work_since_it_was_reset,
        a_navigator_reroutes_round_a_closure_and_arrives,
        steps_of_one_piece_give_what_whole_calls_give,
        a_posted_fix_reads_nothing_and_steps_do_its_work,
        a_via_point_can_be_skipped_and_a_distant_destination_is_reported,
        a_sentence_becomes_a_fix,
    };
    const int total = sizeof tests / sizeof *tests;
    int failed = 0;
    mapped.crc32 = sectors.crc32 = cw_software_crc32;
    if (cw_version() != CW_VERSION) return 1;
    if (count != 2 || !board_map(arguments[1], true, &mapped) || !board_map(arguments[1], false, &sectors)) return 2;
    for (int test = 0; test < total; test++) {
        failures = 0;
        CHECK(open_on(&sectors) == CW_OK && cw_snap(&router, START, 1000, CW_UNKNOWN, &from) == CW_OK);
        CHECK(cw_snap(&router, DESTINATION, 1000, CW_UNKNOWN, &to) == CW_OK && find(NULL, 0) == CW_OK);
        tests[test]();
        failed += failures != 0;
    }
    print_number(total - failed, " passed, ");
    print_number(failed, " failed\n");
    return failed != 0;
}
