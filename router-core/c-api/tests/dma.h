/* Storage whose every read is late, as with DMA, and which checks the library's side of the contract. */

#ifndef DMA_H
#define DMA_H

#include "cairnway.h"
#include "check.h"

/* What the destination holds while its read is under way. */
#define IN_TRANSIT 0xD7
/* A read ends between two calls of the library, or once the library has asked for it this often. */
#define PATIENCE 50

typedef struct {
    /* What really has the data. */
    cw_read_fn read;
    void *context;
    /* The read under way, unless `count` is zero. */
    uint64_t first;
    uint8_t *bytes;
    size_t count;
    int asks;
    /* How many reads have begun, how many of them the library waited for, and how many it gave up. */
    uint32_t reads, waits, cancels;
    /* Unless this is zero, one in so many reads fails in the end. */
    uint32_t fails_every;
} dma;

static int32_t dma_read(void *context, uint64_t first, uint8_t *bytes, size_t count) {
    dma *const channel = context;
    volatile uint8_t *const to = bytes;
    if (count == 0) {
        CHECK(channel->count != 0);
        channel->count = 0;
        channel->cancels++;
        return 0;
    }
    if (channel->count == 0) {
        CHECK((uintptr_t)bytes % 4 == 0);
        for (size_t byte = 0; byte < count * CW_SECTOR; byte += 64) to[byte] = IN_TRANSIT;
        channel->first = first, channel->bytes = bytes, channel->count = count, channel->asks = 0;
        channel->reads++;
    }
    CHECK(first == channel->first && bytes == channel->bytes && count == channel->count);
    if (++channel->asks < PATIENCE) return CW_WOULD_BLOCK;
    for (size_t byte = 0; byte < count * CW_SECTOR; byte += 64) CHECK(to[byte] == IN_TRANSIT);
    channel->waits += channel->asks == PATIENCE;
    channel->count = 0;
    if (channel->fails_every != 0 && channel->reads % channel->fails_every == 0) return -1;
    return channel->read(channel->context, first, bytes, count);
}

/* What the interrupt at the end of a read does. */
static void dma_finish(dma *channel) { channel->asks = PATIENCE; }

#endif
