/* A desktop as the board: the map is a file. */

#define _POSIX_C_SOURCE 200809L

#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "board.h"

static int32_t read_sectors(void *file, uint64_t first, uint8_t *buffer, size_t count) {
    const size_t size = count * CW_SECTOR;
    return pread((int)(intptr_t)file, buffer, size, (off_t)(first * CW_SECTOR)) != (ssize_t)size;
}

bool board_map(const char *name, bool mapped, cw_storage *storage) {
    struct stat facts;
    const int file = open(name, O_RDONLY);
    if (file < 0 || fstat(file, &facts) != 0) return false;
    storage->size = (uint64_t)facts.st_size;
    storage->context = (void *)(intptr_t)file;
    storage->read = mapped ? NULL : read_sectors;
    storage->image = mapped ? mmap(NULL, (size_t)facts.st_size, PROT_READ, MAP_PRIVATE, file, 0) : NULL;
    return storage->image != MAP_FAILED;
}

uint8_t *board_flash(void) {
    static uint8_t flash[BOARD_FLASH_SIZE];
    return flash;
}

void print(const char *text) { fputs(text, stdout); }
