/* Makes every call of a journey twice: on storage that answers at once, and with every read late. Both
 * must give the same. It runs on any map, and prints what each part took.
 *
 *     late_test MAP.cwm FROM_LAT FROM_LON TO_LAT TO_LON CACHE_BYTES [TRAFFIC.cwt]
 */

#include "cairnway.h"
#include "check.h"
#include "dma.h"

#ifndef BUFFER_SIZE
#define BUFFER_SIZE (32 * 1024)
#endif
#define MOST_REPEATS 200000
/* Repeats a call for as long as its reads are late, and leaves its last result in `status`. */
#define LATE(call)                                                                                                     \
    for (repeats = 0; is_repeated(status = (call));) {}
#define DO(call)                                                                                                       \
    do {                                                                                                               \
        LATE(call);                                                                                                    \
        CHECK(status == CW_OK);                                                                                        \
    } while (0)
/* Runs a call that works in steps to its end. */
#define FINISH(call)                                                                                                   \
    do {                                                                                                               \
        LATE(call);                                                                                                    \
    } while (status == CW_PENDING)
/* Runs `body` for each item of a cursor. */
#define EACH(call, body)                                                                                               \
    do {                                                                                                               \
        LATE(call);                                                                                                    \
        if (status == CW_OK) body;                                                                                     \
        else CHECK(status == CW_END);                                                                                  \
    } while (status == CW_OK)

static uint32_t buffer[BUFFER_SIZE / sizeof(uint32_t)], traffic_buffer[1024];
static cw_router router;
static cw_navigator navigator;
static cw_points points;
/* No two of these are in use together. */
static union {
    cw_opening opening;
    cw_search search;
    cw_instructions instructions;
    cw_scenery scenery;
    cw_steps steps;
    cw_ahead ahead;
    cw_snapping snapping;
    cw_measure measure;
    cw_tally tally;
    cw_checking checking;
    cw_traffic_opening traffic;
} one;
static cw_storage map, file;
static cw_settings settings = {.flags = CW_OPEN_FOR_CONDITIONS};
static dma card, traffic_card;
static cw_coordinate start, end, middle, point;
static cw_place from, to;
static cw_route route;
static cw_span span;
static cw_road road;
static cw_name name;
static cw_status status;
static int32_t repeats;
/* A hash of every result. */
static uint64_t seen;

static bool is_repeated(cw_status given) {
    dma_finish(&card);
    dma_finish(&traffic_card);
    return given == CW_WOULD_BLOCK && ++repeats < MOST_REPEATS;
}

static void see(uint64_t value) { seen = (seen ^ value) * 0x100000001B3u; }
static void see_point(cw_coordinate at) { see((uint32_t)at.lat), see((uint32_t)at.lon); }
static void see_span(cw_span length) { see(length.decimetres), see(length.centiseconds); }
static void see_road(void) { see(road.name), see(road.flags), see(road.road_class); }

static void see_text(const char *text) {
    while (*text != '\0') see((uint8_t)*text++);
}

static void find(const cw_via *vias, size_t count) {
    DO(cw_search_begin(&router, &one.search, &from, vias, count, &to));
    FINISH(cw_search_step(&router, &one.search, 32, &route));
    CHECK(status == CW_OK);
    see(route.cost), see(route.exact);
}

static void opening(void) {
    DO(cw_opening_begin(&router, &one.opening, &map, buffer, sizeof buffer, &settings));
    DO(cw_opening_step(&router, &one.opening));
    CHECK(card.waits == 0 || settings.cache_bytes != 0);
    for (size_t index = 0; status == CW_OK; index++) {
        LATE(cw_profile_name(&router, index, name.street, sizeof name.street));
        see_text(name.street);
    }
    DO(cw_profile_name(&router, 0, name.number, sizeof name.number));
    DO(cw_select_profile(&router, name.number));
    DO(cw_attribution(&router, name.street, sizeof name.street));
    see_text(name.street);
    LATE(cw_find_id(&router, 25291565, &from));
    see((uint32_t)status);
}

static void snapping(void) {
    DO(cw_snap(&router, start, 1000, CW_UNKNOWN, &from));
    DO(cw_snap(&router, end, 1000, CW_UNKNOWN, &to));
    DO(cw_position(&router, &from, &point));
    see_point(point);
    DO(cw_position(&router, &to, &point));
    see_point(point);
}

static void snapping_in_steps(void) {
    cw_place place;
    DO(cw_snapping_begin(&router, &one.snapping, start, 1000, CW_UNKNOWN));
    FINISH(cw_snapping_step(&router, &one.snapping, 4, &place));
    CHECK(status == CW_OK);
    for (int word = 0; word < 6; word++) CHECK(place.words[word] == from.words[word]);
}

static void searching(void) { find(NULL, 0); }

static void walking(void) {
    cw_step step;
    uint32_t passed = 0, metres = 0;
    DO(cw_totals(&router, &span));
    see_span(span);
    DO(cw_measure_begin(&router, &one.measure));
    FINISH(cw_measure_step(&router, &one.measure, 8, &step.length));
    CHECK(status == CW_OK && step.length.decimetres == span.decimetres);
    DO(cw_moved(&router, 1, end, &metres));
    see(metres);
    DO(cw_points_begin(&router, &points));
    EACH(cw_points_next(&router, &points, &point), see_point(point));
    DO(cw_steps_begin(&router, &one.steps));
    for (; status == CW_OK; passed += step.length.decimetres) {
        LATE(cw_steps_next(&router, &one.steps, &step));
        if (status != CW_OK) break;
        road = step.road, see_road(), see_span(step.length);
        LATE(cw_steps_next_point(&router, &one.steps, &point));
        if (status == CW_OK && passed < span.decimetres / 3) {
            middle = (cw_coordinate){step.from.lat / 2 + point.lat / 2, step.from.lon / 2 + point.lon / 2};
        }
        if (status == CW_END) status = CW_OK;
    }
    CHECK(status == CW_END && passed == span.decimetres);
}

static void see_instruction(const cw_instruction *next) {
    see(next->maneuver), see(next->number), see_point(next->at), see_span(next->length);
    DO(cw_road_name(&router, next->name, &name));
    see_text(name.street), see_text(name.number);
}

static void instructing(void) {
    cw_instruction next;
    cw_detail detail;
    DO(cw_instructions_begin(&router, &one.instructions));
    DO(cw_instructions_next(&router, &one.instructions, &next));
    see_instruction(&next);
    DO(cw_instructions_next_in_detail(&router, &one.instructions, &next, &detail));
    see_instruction(&next);
    FINISH(cw_instructions_step(&router, &one.instructions, 2, &next, &detail));
    if (status == CW_OK) see_instruction(&next);
    EACH(cw_instructions_next_with_road(&router, &one.instructions, &next, &detail, &road), see_instruction(&next));
}

static void draw_road(void) {
    see_road();
    EACH(cw_scenery_next_point(&router, &one.scenery, &point), see_point(point));
    if (status == CW_END) status = CW_OK;
}

static void drawing(void) {
    const cw_area screen = {{start.lat - 15000, start.lon - 25000}, {start.lat + 15000, start.lon + 25000}};
    DO(cw_scenery_begin(&router, &one.scenery, &screen, CW_ALL_CLASSES));
    EACH(cw_scenery_next_road(&router, &one.scenery, &road), draw_road());
    DO(cw_scenery_begin(&router, &one.scenery, &screen, 1u << CW_CLASS_RESIDENTIAL));
    do {
        FINISH(cw_scenery_step(&router, &one.scenery, 4, &road));
        see_road();
    } while (status == CW_OK);
    CHECK(status == CW_END);
}

static void passing_a_via_point(void) {
    cw_via via = {.is_stop = false};
    DO(cw_snap(&router, middle, 1000, CW_UNKNOWN, &via.place));
    DO(cw_via_to_junction(&router, &via, &via.place));
    find(&via, 1);
}

static void measure(void) {
    uint32_t avoided_dm = 0;
    DO(cw_totals_under_conditions(&router, &span, &avoided_dm));
    see_span(span), see(avoided_dm);
    const cw_span at_once = span;
    DO(cw_tally_begin(&router, &one.tally));
    FINISH(cw_tally_step(&router, &one.tally, 16, &span, &avoided_dm));
    CHECK(status == CW_OK && span.decimetres == at_once.decimetres && span.centiseconds == at_once.centiseconds);
    see(avoided_dm);
}

static void closing_a_road(void) {
    DO(cw_close_road(&router, middle, CW_UNKNOWN));
    find(NULL, 0), measure();
    DO(cw_reopen_road(&router, middle, CW_UNKNOWN));
}

static void avoiding(void) {
    static cw_areas areas;
    const cw_area area = {{middle.lat - 500, middle.lon - 500}, {middle.lat + 500, middle.lon + 500}};
    DO(cw_avoid(&router, CW_AVOID_TOLL));
    find(NULL, 0), measure();
    DO(cw_avoid(&router, 0));
    DO(cw_avoid_areas(&router, &areas, &area, 1));
    find(NULL, 0), measure();
    DO(cw_avoid_areas(&router, &areas, NULL, 0));
}

static void counting_traffic(void) {
    static cw_traffic traffic;
    if (file.size == 0) return;
    DO(cw_traffic_begin(&router, &traffic, &file, traffic_buffer, sizeof traffic_buffer));
    DO(cw_traffic_end(&router));
    const uint32_t waits = traffic_card.waits;
    DO(cw_traffic_opening_begin(&router, &one.traffic, &file, traffic_buffer, sizeof traffic_buffer));
    CHECK(cw_traffic_opening_step(&router, &one.traffic, 1, &traffic) != CW_OK);
    CHECK(cw_traffic_opening_cancel(&one.traffic) == CW_OK && traffic_card.count == 0);
    DO(cw_traffic_opening_begin(&router, &one.traffic, &file, traffic_buffer, sizeof traffic_buffer));
    FINISH(cw_traffic_opening_step(&router, &one.traffic, 16, &traffic));
    CHECK(status == CW_OK && traffic_card.waits == waits);
    DO(cw_depart(&router, 1772366400000));
    DO(cw_turn_costs(&router, CW_RIGHT_HAND_TRAFFIC));
    find(NULL, 0), measure();
    DO(cw_turn_costs(&router, CW_NO_TURN_COSTS));
    DO(cw_depart(&router, CW_UNKNOWN));
    DO(cw_traffic_end(&router));
    DO(cw_traffic_cancel_read(&traffic));
}

/* A fix that is posted is matched by the steps that follow. */
static void drive_to(cw_coordinate at, bool is_posted) {
    const cw_fix fix = {at, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN, CW_UNKNOWN};
    cw_guidance guidance;
    DO(is_posted ? cw_navigator_post(&router, &navigator, &fix) : cw_navigator_feed(&router, &navigator, &fix));
    do FINISH(cw_navigator_step(&router, &navigator, 32, &route));
    while (status == CW_OK);
    CHECK(status == CW_END);
    DO(cw_navigator_guidance(&router, &navigator, &guidance));
    see(guidance.stage), see(guidance.to_next_dm), see_span(guidance.remaining), see_point(guidance.position);
}

/* Follows the start of the route, jumps ahead along it, and then leaves it for its start. */
static void navigating(void) {
    DO(cw_clear_route(&router));
    DO(cw_navigator_begin(&router, &navigator, NULL, 0, &to));
    drive_to(start, true);
    DO(cw_points_begin(&router, &points));
    for (int fix = 0; fix < 25; fix++) {
        LATE(cw_points_next(&router, &points, &point));
        if (status == CW_END) break;
        drive_to(point, fix % 2 == 0);
    }
    DO(cw_ahead_begin(&router, &one.ahead, &navigator));
    EACH(cw_ahead_next(&router, &one.ahead, &point), see_point(point));
    for (int fix = 0; fix < 8; fix++) drive_to(fix < 4 ? middle : start, fix % 3 == 0);
}

static void saving(void) {
    static cw_favourite_entry entry;
    static cw_favourite favourite;
    static cw_saved_trip trip;
    static cw_itinerary itinerary;
    cw_via via = {.is_stop = true};
    entry.at = end;
    DO(cw_favourite_make(&router, &entry, &to, &favourite));
    DO(cw_empty_cache(&router));
    DO(cw_favourite_place(&router, &favourite, &via.place));
    DO(cw_saved_trip_make(&router, &trip, start, &from));
    DO(cw_saved_trip_add_via(&router, &trip, end, &via));
    DO(cw_empty_cache(&router));
    FINISH(cw_saved_trip_restore(&router, &trip, &itinerary));
    CHECK(status == CW_OK && itinerary.via_count == 1);
    for (int word = 0; word < 6; word++) see(itinerary.to.words[word]), see(itinerary.vias[0].place.words[word]);
}

static void checking(void) {
    cw_damage damage = {1, 1};
    cw_progress progress = {0, 0};
    DO(cw_checking_begin(&router, &one.checking));
    FINISH(cw_checking_step(&router, &one.checking, 16, &damage));
    CHECK(status == CW_OK && damage.pages == 0 && cw_checking_progress(&router, &one.checking, &progress) == CW_OK);
    CHECK(progress.done == progress.pages && progress.pages > 0 && map.size % progress.pages == 0);
}

static void swapping(void) {
    DO(cw_swap_map(&router, &map, NULL));
    snapping();
    DO(cw_open_with_settings(&router, &map, buffer, sizeof buffer, &settings));
    snapping();
}

/* Each way of giving up a read must tell the driver, and a cancelled call must still end. */
static void every_read_that_is_given_up_is_cancelled(void) {
    card.cancels = 0;
    for (uint32_t way = 0; way < 6; way++) {
        DO(cw_open_with_settings(&router, &map, buffer, sizeof buffer, &settings));
        CHECK(cw_snap(&router, start, 1000, CW_UNKNOWN, &from) == CW_WOULD_BLOCK);
        if (way == 0) CHECK(cw_cancel_read(&router) == CW_OK);
        if (way == 1) CHECK(cw_empty_cache(&router) == CW_OK);
        if (way == 2) CHECK(cw_swap_map(&router, &map, NULL) == CW_OK);
        if (way == 3) CHECK(cw_open(&router, &map, buffer, sizeof buffer, "boat") == CW_NO_SUCH_PROFILE);
        if (way == 4) CHECK(cw_close(&router) == CW_OK);
        if (way == 5) CHECK(cw_opening_begin(&router, &one.opening, &map, buffer, sizeof buffer, &settings) == CW_OK);
        CHECK(card.count == 0 && card.cancels == way + 1);
        if (way < 4) snapping();
    }
    CHECK(cw_opening_step(&router, &one.opening) == CW_WOULD_BLOCK && cw_clear_route(&router) == CW_NOT_READY);
    CHECK(cw_opening_cancel(&one.opening) == CW_OK && card.count == 0);
    CHECK(cw_opening_step(&router, &one.opening) == CW_NOT_READY);
}

static void make_late(cw_storage *storage, dma *channel) {
    channel->read = storage->read, channel->context = storage->context;
    storage->read = dma_read, storage->context = channel;
}

int main(int count, char **arguments) {
#define PART(function) {#function, function}
    static const struct {
        const char *name;
        void (*run)(void);
    } parts[] = {
        PART(opening),        PART(snapping),    PART(snapping_in_steps), PART(searching),
        PART(walking),        PART(instructing), PART(drawing),           PART(passing_a_via_point),
        PART(closing_a_road), PART(avoiding),    PART(counting_traffic),  PART(navigating),
        PART(saving),         PART(checking),     PART(swapping),
    };
    enum { TOTAL = sizeof parts / sizeof *parts };
    static uint64_t wanted[TOTAL];
    int32_t numbers[5];
    map.crc32 = file.crc32 = cw_software_crc32;
    if (count < 7 || !board_map(arguments[1], false, &map)) return 2;
    if (count > 7 && !board_map(arguments[7], false, &file)) return 2;
    for (int index = 0; index < 5; index++) {
        if (!parse_number(arguments[index + 2], &numbers[index])) return 2;
    }
    start = (cw_coordinate){numbers[0], numbers[1]}, end = (cw_coordinate){numbers[2], numbers[3]};
    settings.cache_bytes = (size_t)numbers[4];
    for (int part = 0; part < TOTAL; part++) seen = 0, parts[part].run(), wanted[part] = seen;

    make_late(&map, &card), make_late(&file, &traffic_card);
    for (int part = 0; part < TOTAL; part++) {
        seen = card.reads = card.waits = 0;
        parts[part].run();
        CHECK(seen == wanted[part]);
        print(parts[part].name), print(": ");
        print_number(card.reads, " late reads, "), print_number(card.waits, " waited for\n");
    }
    CHECK(file.size == 0 || traffic_card.reads > traffic_card.waits);
    every_read_that_is_given_up_is_cancelled();
    print_number(failures, " checks failed\n");
    return failures != 0;
}
