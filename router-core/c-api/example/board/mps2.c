/* QEMU's mps2-an386 as the board: start-up code, and the host's console and files by semihosting. */

#include "board.h"

#define MAPPED_FLASH ((const void *)0x21000000)
#define MAPPED_FLASH_SIZE (16 << 20)
#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)
#define PAINT 0xCCCCCCCCu
#define MAX_ARGUMENTS 12

enum { OPEN = 1, WRITE = 5, READ = 6, SEEK = 10, LENGTH = 12, COMMAND_LINE = 21, EXIT = 32 };
enum { READ_BINARY = 1, STANDARD_OUTPUT = 4, STANDARD_ERROR = 8, APPLICATION_EXIT = 0x20026 };

extern volatile uint32_t stack_bottom[], stack_top[], data_image[], data_start[], data_end[], bss_start[], bss_end[];
int main(int count, char **arguments);

static uintptr_t console;

static uintptr_t host(uintptr_t call, uintptr_t first, uintptr_t second, uintptr_t third) {
    uintptr_t block[] = {first, second, third};
    register uintptr_t r0 __asm__("r0") = call;
    register uintptr_t *r1 __asm__("r1") = block;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static size_t length(const char *text) {
    size_t bytes = 0;
    while (text[bytes] != '\0') bytes++;
    return bytes;
}

static uintptr_t open_file(const char *name, uintptr_t mode) { return host(OPEN, (uintptr_t)name, mode, length(name)); }

void print(const char *text) { host(WRITE, console, (uintptr_t)text, length(text)); }

static int32_t read_sectors(void *file, uint64_t first, uint8_t *buffer, size_t count) {
    return host(SEEK, (uintptr_t)file, (uintptr_t)first * CW_SECTOR, 0) != 0 ||
           host(READ, (uintptr_t)file, (uintptr_t)buffer, count * CW_SECTOR) != 0;
}

bool board_map(const char *name, bool mapped, cw_storage *storage) {
    const uintptr_t file = open_file(name, READ_BINARY);
    const intptr_t size = (intptr_t)host(LENGTH, file, 0, 0);
    storage->size = (uint64_t)size;
    storage->context = (void *)file;
    storage->read = mapped ? NULL : read_sectors;
    storage->image = mapped ? MAPPED_FLASH : NULL;
    return size >= 0 && (!mapped || size <= MAPPED_FLASH_SIZE);
}

/* The end of the mapped flash, which in the emulator is RAM. */
uint8_t *board_flash(void) { return (uint8_t *)MAPPED_FLASH + MAPPED_FLASH_SIZE - BOARD_FLASH_SIZE; }

__attribute__((noreturn)) static void stop(int status) {
    for (;;) host(EXIT, APPLICATION_EXIT, (uintptr_t)status, 0);
}

/* The library's last resort, and the handler of faults. */
void abort(void) { stop(134); }

static int run_main(void) {
    static char line[160], *arguments[MAX_ARGUMENTS + 1];
    int count = 0;
    host(COMMAND_LINE, (uintptr_t)line, sizeof line, 0);
    for (char *letter = line; *letter != '\0' && count < MAX_ARGUMENTS; letter++) {
        if (letter == line || letter[-1] == '\0') arguments[count++] = letter;
        if (*letter == ' ') *letter = '\0';
    }
    console = open_file(":tt", STANDARD_OUTPUT);
    return main(count, arguments);
}

void reset(void) {
    volatile uint32_t *word, *in_use;
    /* The library has no floating point, but a hard-float build may move data in its registers. */
    COPROCESSOR_ACCESS |= 0xFu << 20;
    __asm__ volatile("dsb\n isb\n mov %0, sp" : "=r"(in_use) : : "memory");
    for (word = stack_bottom; word < in_use; word++) *word = PAINT;
    for (word = data_start; word < data_end; word++) *word = data_image[word - data_start];
    for (word = bss_start; word < bss_end; word++) *word = 0;
    __asm__ volatile("" : : : "memory");

    const int status = run_main();

    for (word = stack_bottom; *word == PAINT;) word++;
    console = open_file(":tt", STANDARD_ERROR);
    print_number((stack_top - word) * 4, " bytes of stack\n");
    stop(status);
}

__attribute__((used, section(".vectors"))) static void (*const vectors[])(void) = {reset, abort, abort};
