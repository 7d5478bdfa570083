/* The C API's updater, on an emulated NOR chip, with the sample map of Helsinki.
 *
 *     update_test MAP.cwm [KEY]
 *
 * KEY is the public key, in hexadecimal, for which the map was signed.
 */

#include "cairnway.h"
#include "check.h"
#include "dma.h"

#define BLOCK 4096
#define CHUNK 244

static const cw_coordinate CITY = {601660000, 249380000};

static uint32_t page[CW_UPDATE_BUFFER / 4], buffer[16 * 1024 / 4];
static cw_storage source;
static cw_slots slots;
static cw_key key, other_key;
static cw_router router;
static cw_installed map;
static cw_status status;
static uint8_t *chip;
/* The power fails once this many more erases and writes have been made. */
static int32_t power = INT32_MAX;
static uint64_t sent;
/* A read that starts at this sector fails. */
static uint64_t unreadable = UINT64_MAX;

static int32_t read_chip(void *context, uint64_t first, uint8_t *bytes, size_t count) {
    const volatile uint8_t *from = (uint8_t *)context + first * CW_SECTOR;
    if (first == unreadable) return 1;
    for (size_t byte = 0; byte < count * CW_SECTOR; byte++) bytes[byte] = from[byte];
    return 0;
}

static int32_t erase_chip(void *context, uint64_t offset, uint64_t size) {
    volatile uint8_t *to = (uint8_t *)context + offset;
    if (power-- <= 0) return 1;
    for (size_t byte = 0; byte < size; byte++) to[byte] = 0xFF;
    return 0;
}

static int32_t write_chip(void *context, uint64_t offset, const uint8_t *bytes, size_t size) {
    volatile uint8_t *to = (uint8_t *)context + offset;
    if (power-- <= 0) return 1;
    for (size_t byte = 0; byte < size; byte++) to[byte] &= bytes[byte];
    return 0;
}

static cw_status start(uint64_t size, const cw_key *with) {
    const cw_flash flash = {read_chip, erase_chip, write_chip, size, BLOCK, cw_software_crc32, chip};
    power = INT32_MAX;
    CHECK(cw_slots_open(&slots, &flash, page, with) == CW_OK);
    return cw_slots_current(&slots, true, &map);
}

static cw_status update(void) {
    uint64_t offset = 0;
    status = CW_PENDING;
    for (sent = 0; status == CW_PENDING; sent += CHUNK) {
        const size_t size = source.size - offset < CHUNK ? (size_t)(source.size - offset) : CHUNK;
        status = cw_slots_receive(&slots, offset, (const uint8_t *)source.image + offset, size, &offset);
    }
    return status == CW_OK ? cw_slots_commit(&slots, &map) : status;
}

static void a_map_is_received_resumed_and_rolled_back(const cw_key *with) {
    const uint64_t size = BOARD_FLASH_SIZE, first = 2 * BLOCK;
    cw_place place;
    CHECK(start(size, with) == CW_NO_MAP && cw_slots_commit(&slots, &map) == CW_NO_MAP);
    CHECK(update() == CW_OK && map.offset == first && map.size == source.size);
    CHECK(cw_slots_rollback(&slots, &map) == CW_NO_MAP);

    power = (int32_t)(source.size / BLOCK * 2);
    CHECK(update() == CW_WRITE_ERROR && start(size, with) == CW_OK && map.offset == first);
    CHECK(update() == CW_OK && map.offset > first && sent < source.size);
    const cw_storage newer = {chip + map.offset, NULL, map.size, cw_software_crc32, NULL};
    CHECK(cw_open_verified(&router, &newer, buffer, sizeof buffer, NULL) == CW_OK);
    CHECK(cw_snap(&router, CITY, 1000, CW_UNKNOWN, &place) == CW_OK);
    CHECK(cw_slots_rollback(&slots, &map) == CW_OK && map.offset == first);

    chip[first + source.size / 2] ^= 1;
    CHECK(start(size, with) == CW_OK && map.is_fallback && map.offset > first);
}

static void what_cannot_be_taken_says_why(void) {
    static char name[13];
    uint64_t wanted = 1;
    CHECK(erase_chip(chip, 0, BOARD_FLASH_SIZE) == 0);
    CHECK(start(source.size, NULL) == CW_NO_MAP && update() == CW_TOO_LARGE);
    CHECK(start(source.size + 4 * BLOCK, NULL) == CW_NO_MAP && update() == CW_OK);
    CHECK(update() == CW_ROOM_FOR_ONE && cw_slots_overwrite(&slots, true) == CW_OK && update() == CW_OK);
    CHECK(cw_slots_receive(&slots, 7, name, 1, &wanted) == CW_RESEND && wanted == 0);
    CHECK(cw_slots_receive(&slots, 0, buffer, CW_SECTOR, &wanted) == CW_NOT_A_MAP);
    CHECK(cw_slots_receive(&slots, 0, NULL, 1, &wanted) == CW_BAD_ARGUMENT);
    CHECK(cw_slots_commit(NULL, &map) == CW_BAD_ARGUMENT && cw_slots_open(&slots, NULL, page, NULL) == CW_BAD_ARGUMENT);
    CHECK(cw_slots_commit(&slots, &map) == CW_NOT_READY && cw_check(&source, page, true, &other_key) == CW_NOT_READY);
    CHECK(cw_map_file(NULL, 0, 1, name, sizeof name) == CW_OK && name[4] == 'b');
    CHECK(cw_map_file(NULL, 0, 2, name, sizeof name) == CW_END && cw_check(&source, page, true, NULL) == CW_OK);
}

static dma updater_bus, router_bus;

/* Makes a call until it no longer pauses. No call may read more than a few sectors and its limit. */
#define IN_STEPS(call)                                                                                                 \
    do {                                                                                                               \
        const uint32_t before = updater_bus.reads;                                                                     \
        status = (call);                                                                                               \
        CHECK(updater_bus.reads - before <= 12);                                                                       \
        dma_finish(&updater_bus);                                                                                      \
    } while (status == CW_WOULD_BLOCK || status == CW_PENDING)

static int32_t erase_idle_chip(void *bus, uint64_t offset, uint64_t size) {
    CHECK(((dma *)bus)->count == 0);
    return erase_chip(chip, offset, size);
}

static int32_t write_idle_chip(void *bus, uint64_t offset, const uint8_t *bytes, size_t size) {
    CHECK(((dma *)bus)->count == 0 && (uintptr_t)bytes % 4 == 0);
    return write_chip(chip, offset, bytes, size);
}

static void snap_late(void) {
    cw_place place;
    CHECK(cw_empty_cache(&router) == CW_OK);
    while ((status = cw_snap(&router, CITY, 1000, CW_UNKNOWN, &place)) == CW_WOULD_BLOCK) dma_finish(&router_bus);
    CHECK(status == CW_OK);
}

/* Resumes an interrupted update while a router reads the other slot, and changes to the new map. */
static void every_call_goes_on_with_every_read_late(const cw_key *with) {
    static cw_digest digest;
    static cw_window windows[2];
    cw_flash flash = {dma_read, erase_idle_chip, write_idle_chip, BOARD_FLASH_SIZE, BLOCK, cw_software_crc32, &updater_bus};
    cw_installed old, previous;
    cw_storage storage;
    cw_progress progress = {0, 0};
    cw_room room;
    uint64_t offset = 0;
    uint32_t block;
    CHECK(erase_chip(chip, 0, BOARD_FLASH_SIZE) == 0 && start(BOARD_FLASH_SIZE, NULL) == CW_NO_MAP && update() == CW_OK);
    power = (int32_t)(source.size / BLOCK * 2);
    CHECK(update() == CW_WRITE_ERROR);
    power = INT32_MAX;
    updater_bus = router_bus = (dma){.read = read_chip, .context = chip};
    updater_bus.fails_every = 11;

    CHECK(cw_slots_open(&slots, &flash, page, with) == CW_OK && cw_slots_limit_pages(&slots, 2) == CW_OK);
    CHECK(cw_slots_lend_digest(&slots, &digest) == CW_OK && cw_slots_block_size(&slots, &block) == CW_OK && block == BLOCK);
    CHECK(cw_slots_current(&slots, true, &old) == CW_WOULD_BLOCK && cw_slots_cancel_read(&slots) == CW_OK);
    CHECK(updater_bus.count == 0);
    IN_STEPS(cw_slots_room(&slots, &room));
    CHECK(status == CW_OK && room.alone == BOARD_FLASH_SIZE - 2 * BLOCK && room.beside <= room.alone - source.size);
    IN_STEPS(cw_slots_current(&slots, true, &old));
    flash.context = &router_bus;
    CHECK(status == CW_OK && cw_window_begin(&windows[0], &flash, &old, &storage) == CW_OK);
    CHECK(cw_open(&router, &storage, buffer, sizeof buffer, NULL) == CW_OK);
    for (sent = 0; cw_slots_wanted(&slots, &offset) == CW_OK && sent < 2 * source.size; sent += CHUNK) {
        const size_t size = source.size - offset < CHUNK ? (size_t)(source.size - offset) : CHUNK;
        status = cw_slots_receive(&slots, offset, (const uint8_t *)source.image + offset, size, &offset);
        CHECK(status >= 0 || status == CW_WOULD_BLOCK);
        dma_finish(&updater_bus);
        if (sent % (200 * CHUNK) == 0) snap_late();
    }
    CHECK(sent < source.size);
    IN_STEPS((cw_slots_progress(&slots, &progress), cw_slots_commit(&slots, &map)));
    CHECK(status == CW_OK && progress.pages == source.size / 2048 && progress.done + 2 >= progress.pages);
    CHECK(cw_window_begin(&windows[1], &flash, &map, &storage) == CW_OK && cw_swap_map(&router, &storage, NULL) == CW_OK);
    snap_late();
    IN_STEPS(cw_slots_previous(&slots, false, &previous));
    CHECK(status == CW_OK && previous.offset == old.offset && map.offset > old.offset);
    IN_STEPS(cw_slots_rollback(&slots, &map));
    CHECK(status == CW_OK && map.offset == old.offset && updater_bus.waits < updater_bus.reads / 4);
    old.size = BOARD_FLASH_SIZE;
    CHECK(cw_window_begin(&windows[0], &flash, &old, &storage) == CW_BAD_ARGUMENT);
}

static void a_file_is_checked_in_steps(const cw_key *with) {
    static cw_checker checker;
    const cw_storage late = {NULL, dma_read, source.size, cw_software_crc32, &updater_bus};
    cw_progress progress;
    updater_bus = (dma){.read = read_chip, .context = chip + map.offset};
    CHECK(cw_checker_begin(&checker, &late, page, true, with) == CW_OK);
    CHECK(cw_checker_step(&checker, 2, &map) == CW_WOULD_BLOCK && cw_checker_cancel_read(&checker) == CW_OK);
    IN_STEPS(cw_checker_step(&checker, 2, &map));
    CHECK(status == CW_OK && map.size == source.size && updater_bus.waits == 0 && updater_bus.cancels == 1);
    CHECK(cw_checker_progress(&checker, &progress) == CW_OK && progress.done == source.size / 2048);
    CHECK(cw_check(&late, page, false, NULL) == CW_OK && cw_checker_begin(&checker, &source, page, true, NULL) == CW_OK);
    CHECK(cw_checker_step(&checker, 8, &map) == CW_PENDING && cw_checker_step(&checker, UINT32_MAX, &map) == CW_OK);
}

static void a_map_that_can_be_read_again_is_not_overwritten(void) {
    CHECK(erase_chip(chip, 0, BOARD_FLASH_SIZE) == 0 && start(BOARD_FLASH_SIZE, NULL) == CW_NO_MAP);
    CHECK(update() == CW_OK && update() == CW_OK);
    unreadable = map.offset / CW_SECTOR;
    CHECK(start(BOARD_FLASH_SIZE, NULL) == CW_OK && map.is_fallback);
    unreadable = UINT64_MAX;
    CHECK(update() == CW_BETTER_MAP && cw_slots_current(&slots, false, &map) == CW_OK && !map.is_fallback);
    CHECK(update() == CW_OK);
}

static void only_the_makers_key_serves(const char *digits) {
    static uint8_t bytes[32];
    for (int digit = 0; digit < 64; digit++) {
        const int value = digits[digit] - (digits[digit] > '9' ? 'a' - 10 : '0');
        bytes[digit / 2] = (uint8_t)(bytes[digit / 2] << 4 | value);
    }
    CHECK(cw_key_begin(&key, bytes) == CW_OK);
    bytes[31] ^= 0x80;
    CHECK(cw_key_begin(&other_key, bytes) == CW_OK && cw_check(&source, page, true, &other_key) == CW_BAD_SIGNATURE);
    CHECK(erase_chip(chip, 0, BOARD_FLASH_SIZE) == 0);
    CHECK(start(BOARD_FLASH_SIZE, &other_key) == CW_NO_MAP && update() == CW_BAD_SIGNATURE);
    a_map_is_received_resumed_and_rolled_back(&key);
    every_call_goes_on_with_every_read_late(&key);
    a_file_is_checked_in_steps(&key);
}

int main(int count, char **arguments) {
    source.crc32 = cw_software_crc32;
    if (count < 2 || !board_map(arguments[1], true, &source)) return 2;
    chip = board_flash();
    a_map_is_received_resumed_and_rolled_back(NULL);
    what_cannot_be_taken_says_why();
    every_call_goes_on_with_every_read_late(NULL);
    a_file_is_checked_in_steps(NULL);
    a_map_that_can_be_read_again_is_not_overwritten();
    if (count > 2) only_the_makers_key_serves(arguments[2]);
    print_number(failures, " checks failed\n");
    return failures != 0;
}
