#include "osc/packet.h"

#include <float.h>
#include <lo/lo.h>
#include <math.h>
#include <string.h>

#include "engine/base/memory.h"

enum { WORD = 4, BUNDLE_HEAD = 16 };

static const char bundle_mark[] = "#bundle";

static uint64_t big_endian(const char *bytes, int count)
{
    uint64_t number = 0;
    for (int i = 0; i < count; i++)
        number = number << 8 | (uint8_t)bytes[i];
    return number;
}

/* With its padding; 0 if it has no end. `size` is a whole number of words. */
static size_t string_size(const char *bytes, size_t size)
{
    size_t length = strnlen(bytes, size);
    return length == size ? 0 : length / WORD * WORD + WORD;
}

/* liblo leaves eight-byte arguments unaligned. */
static float number_of(char type, const void *argument)
{
    if (type == LO_TRUE || type == LO_FALSE)
        return type == LO_TRUE;
    lo_arg aligned;
    memcpy(&aligned, argument, type == LO_DOUBLE || type == LO_INT64 ? 2 * WORD : WORD);
    double number = (double)lo_hires_val((lo_type)type, &aligned);
    return isfinite(number) ? (float)fmin(fmax(number, -FLT_MAX), FLT_MAX) : NAN;
}

static bool read_numbers(const char *bytes, size_t size, struct tk_message *message)
{
    lo_message parsed = lo_message_deserialise((void *)bytes, size, NULL);
    if (!parsed)
        return false;
    const char *types = lo_message_get_types(parsed);
    lo_arg **arguments = lo_message_get_argv(parsed);
    for (int i = 0; types[i]; i++) {
        if (types[i] == LO_NIL || types[i] == LO_INFINITUM) /* how some senders say "bang" */
            continue;
        if (message->count < TK_COUNT(message->numbers))
            message->numbers[message->count] = number_of(types[i], arguments[i]);
        message->count++;
    }
    lo_message_free(parsed);
    return true;
}

static bool read_message(const char *bytes, size_t size, struct tk_message *message)
{
    size_t tags_at = string_size(bytes, size);
    if (bytes[0] != '/' || tags_at == 0)
        return false;
    message->address = bytes;
    message->numeric = true;
    if (tags_at == size) /* early senders leave out an empty list of tags */
        return true;

    const char *tags = bytes + tags_at;
    size_t arguments_at = tags_at + string_size(tags, size - tags_at);
    if (tags[0] != ',' || arguments_at == tags_at)
        return false;
    if (strspn(tags + 1, "ifdhTFNI") == strlen(tags + 1))
        return read_numbers(bytes, size, message);
    message->numeric = false;
    if (strcmp(tags, ",s") != 0)
        return true;
    message->text = bytes + arguments_at;
    return string_size(message->text, size - arguments_at) != 0;
}

struct reader {
    struct tk_message *messages;
    int count, most;
};

static bool read_element(struct reader *reader, const char *bytes, size_t size, uint64_t time_tag,
                         int depth)
{
    if (size == 0 || size % WORD)
        return false;
    if (size < BUNDLE_HEAD || memcmp(bytes, bundle_mark, sizeof bundle_mark) != 0) {
        if (reader->count == reader->most)
            return false;
        struct tk_message *message = &reader->messages[reader->count++];
        *message = (struct tk_message){.time_tag = time_tag};
        return read_message(bytes, size, message);
    }
    if (depth == TK_MAX_BUNDLE_DEPTH)
        return false;
    uint64_t own_tag = big_endian(bytes + sizeof bundle_mark, sizeof own_tag);
    if (own_tag > TK_AT_ONCE)
        time_tag = own_tag;
    for (size_t at = BUNDLE_HEAD; at < size;) {
        size_t length = big_endian(bytes + at, WORD);
        at += WORD;
        if (length > size - at || !read_element(reader, bytes + at, length, time_tag, depth + 1))
            return false;
        at += length;
    }
    return true;
}

int tk_packet_read(const void *packet, size_t size, struct tk_message *messages, int most)
{
    struct reader reader = {.messages = messages, .count = 0, .most = most};
    return read_element(&reader, packet, size, TK_AT_ONCE, 0) ? reader.count : -1;
}

size_t tk_packet_write(const struct tk_message *message, void *packet, size_t size)
{
    lo_message built = lo_message_new();
    if (!built)
        return 0;
    int failed = message->text ? lo_message_add_string(built, message->text) : 0;
    for (int i = 0; i < message->count; i++)
        failed |= lo_message_add_float(built, message->numbers[i]);
    size_t length = lo_message_length(built, message->address);
    if (failed || length > size || !lo_message_serialise(built, message->address, packet, NULL))
        length = 0;
    lo_message_free(built);
    return length;
}

double tk_seconds_until(uint64_t time_tag)
{
    if (time_tag == TK_AT_ONCE)
        return 0;
    lo_timetag now;
    lo_timetag_now(&now);
    /* The difference wraps as the tags do, in 2036. */
    return ldexp((double)(int64_t)(time_tag - ((uint64_t)now.sec << 32 | now.frac)), -32);
}
