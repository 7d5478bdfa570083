/* A desktop as the bike computer's hardware. The card is a file, the receiver is standard input,
 * and each frame becomes a picture in the current folder.
 *
 *     bike_computer MAP.cwm LAT,LON [FAIL_EVERY] < ride.nmea
 *
 * With FAIL_EVERY, one in so many reads of the card fails.
 */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "board.h"

static unsigned long fail_every;

static int32_t read_sectors(void *file, uint64_t first, uint8_t *buffer, size_t count) {
    static unsigned long reads;
    if (fail_every != 0 && ++reads % fail_every == 0) return 1;
    return fseek(file, (long)(first * CW_SECTOR), SEEK_SET) != 0 || fread(buffer, CW_SECTOR, count, file) != count;
}

bool board_begin(int count, char **arguments, cw_storage *card, cw_coordinate *destination) {
    double lat, lon;
    char extra;
    if (count < 3 || count > 4 || sscanf(arguments[2], "%lf,%lf%c", &lat, &lon, &extra) != 2 ||
        !(fabs(lat) <= 90 && fabs(lon) <= 180) || (count == 4 && sscanf(arguments[3], "%lu", &fail_every) != 1)) {
        fputs("usage: bike_computer MAP.cwm LAT,LON [FAIL_EVERY] < ride.nmea\n", stderr);
        return false;
    }
    FILE *file = fopen(arguments[1], "rb");
    const long size = file != NULL && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    if (size < 0) {
        perror(arguments[1]);
        return false;
    }
    *card = (cw_storage){.read = read_sectors, .context = file, .size = (uint64_t)size, .crc32 = cw_software_crc32};
    *destination = (cw_coordinate){(int32_t)lround(lat * CW_DEGREE), (int32_t)lround(lon * CW_DEGREE)};
    return true;
}

bool board_receive(uint8_t *byte) { return fread(byte, 1, 1, stdin) == 1; }

void board_display(int left, int top, int width, int height, const uint16_t *pixels, bool is_last) {
    static uint8_t picture[SCREEN_HEIGHT][SCREEN_WIDTH][3];
    static unsigned frames;
    for (int index = 0; index < width * height; index++) {
        uint8_t *rgb = picture[top + index / width][left + index % width];
        rgb[0] = (uint8_t)(pixels[index] >> 11 << 3);
        rgb[1] = (uint8_t)(pixels[index] >> 5 << 2);
        rgb[2] = (uint8_t)(pixels[index] << 3);
    }
    if (!is_last) return;

    char name[32];
    snprintf(name, sizeof name, "frame-%05u.ppm", frames++);
    FILE *file = fopen(name, "wb");
    if (file == NULL || fprintf(file, "P6 %d %d 255\n", SCREEN_WIDTH, SCREEN_HEIGHT) < 0 ||
        fwrite(picture, sizeof picture, 1, file) != 1 || fclose(file) != 0) {
        perror(name);
        exit(EXIT_FAILURE);
    }
}

void board_feed_watchdog(void) {}

void board_log(const char *what, const char *detail) { printf("%s: %s\n", what, detail); }
