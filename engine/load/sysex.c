#include "engine/load/sysex.h"

enum {
    START = 0xf0,
    END = 0xf7,
    REAL_TIME_BYTES = 0xf8,
    ROLAND = 0x41,
    YAMAHA = 0x43,
    UNIVERSAL = 0x7e,
    UNIVERSAL_REAL_TIME = 0x7f,
    TUNING_NAME_BYTES = 16,
};

struct output {
    tk_event_fn *emit;
    void *argument;
    bool understood;
};

static void put_event(struct output *out, struct tk_event event)
{
    out->understood = true;
    out->emit(out->argument, event);
}

static void put(struct output *out, enum tk_sysex_type type, int channels, int key, float value)
{
    put_event(out, (struct tk_event){
                       .type = TK_EVENT_SYSEX,
                       .sysex = {.type = type, .channels = channels, .key = key, .value = value}});
}

static void put_key_tuning(struct output *out, int program, int key, float semitones)
{
    put_event(out, (struct tk_event){.type = TK_EVENT_SYSEX,
                                     .sysex = {.type = TK_SYSEX_KEY_TUNING,
                                               .number = program,
                                               .key = key,
                                               .value = semitones}});
}

/* From -1 to 1. */
static float centred(int high, int low)
{
    return (float)((high << 7 | low) - 8192) / 8192;
}

/* The MIDI Tuning Standard */

/* A note, then 14 bits of a semitone. All ones means no change. */
static void retune_key(struct output *out, int program, int key, const uint8_t pitch[3])
{
    out->understood = true;
    if ((pitch[0] & pitch[1] & pitch[2]) != 0x7f)
        put_key_tuning(out, program, key,
                       (float)(pitch[0] - key) + (float)(pitch[1] << 7 | pitch[2]) / 16384);
}

static float octave_offset(const uint8_t *offsets, int degree, int width)
{
    const uint8_t *at = offsets + degree * width;
    return width == 1 ? (float)(at[0] - 64) / 100 : centred(at[0], at[1]);
}

/* `data` follows the two bytes that give the kind. Tuning banks are not told apart. */
static void read_tuning(struct output *out, int kind, const uint8_t *data, int size)
{
    bool banked = kind >= 4 && kind <= 7;
    data += banked;
    size -= banked;
    const int width = kind == 6 || kind == 9 ? 2 : 1, dump = 1 + TUNING_NAME_BYTES;
    if ((kind == 1 || kind == 4) && size >= dump + 3 * 128) {
        for (int key = 0; key < 128; key++)
            retune_key(out, data[0], key, data + dump + 3 * key);
    } else if ((kind == 2 || kind == 7) && size >= 2) {
        for (int at = 2; at + 4 <= size && at < 2 + 4 * data[1]; at += 4)
            retune_key(out, data[0], data[at], data + at + 1);
    } else if ((kind == 5 || kind == 6) && size >= dump + 12 * width) {
        for (int key = 0; key < 128; key++)
            put_key_tuning(out, data[0], key, octave_offset(data + dump, key % 12, width));
    } else if ((kind == 8 || kind == 9) && size >= 3 + 12 * width) {
        for (int degree = 0; degree < 12; degree++)
            put(out, TK_SYSEX_OCTAVE_TUNING, (data[0] & 3) << 14 | data[1] << 7 | data[2], degree,
                octave_offset(data + 3, degree, width));
    }
}

static void read_universal(struct output *out, const uint8_t *bytes, int size)
{
    int family = bytes[2], kind = bytes[3];
    bool device_control = bytes[0] == UNIVERSAL_REAL_TIME && family == 4 && size >= 6;
    if (family == 8)
        read_tuning(out, kind, bytes + 4, size - 4);
    else if (bytes[0] == UNIVERSAL && family == 9 && kind >= 1 && kind <= 3)
        put(out, TK_SYSEX_RESET, 0, 0, 0);
    else if (device_control && kind == 1) /* 7F 7F and 00 7F are both full */
        put(out, TK_SYSEX_MASTER_VOLUME, 0, 0,
            bytes[5] == 127 ? 1 : (float)(bytes[5] << 7 | bytes[4]) / (127 << 7));
    else if (device_control && kind == 3)
        put(out, TK_SYSEX_MASTER_FINE, 0, 0, centred(bytes[5], bytes[4]));
    else if (device_control && kind == 4)
        put(out, TK_SYSEX_MASTER_COARSE, 0, 0, (float)(bytes[5] - 64));
}

/* GS and XG write a run of bytes at an address of three. These take the one at `data`, with `left`
 * bytes from there on. */

static void read_master(struct output *out, int offset, int shift_offset, const uint8_t *data,
                        int left)
{
    if (offset == 0 && left >= 4) { /* four nibbles, in tenths of a cent */
        int tenths =
            (data[0] & 15) << 12 | (data[1] & 15) << 8 | (data[2] & 15) << 4 | (data[3] & 15);
        if (tenths <= 0x800)
            put(out, TK_SYSEX_MASTER_FINE, 0, 0, (float)(tenths - 0x400) / 1000);
    } else if (offset == 4) {
        put(out, TK_SYSEX_MASTER_VOLUME, 0, 0, (float)*data / 127);
    } else if (offset == shift_offset) {
        put(out, TK_SYSEX_MASTER_COARSE, 0, 0, (float)(*data - 64));
    }
}

struct part_offsets {
    int drums, key_shift, octave_tuning;
};

static void read_part(struct output *out, int channel, int offset, struct part_offsets offsets,
                      int value)
{
    int degree = offset - offsets.octave_tuning;
    if (offset == offsets.drums)
        put(out, TK_SYSEX_DRUMS, 1 << channel, 0, value > 0);
    else if (offset == offsets.key_shift)
        put(out, TK_SYSEX_KEY_SHIFT, 1 << channel, 0, (float)(value - 64));
    else if (degree >= 0 && degree < 12)
        put(out, TK_SYSEX_OCTAVE_TUNING, 1 << channel, degree, (float)(value - 64) / 100);
}

static void read_gs(struct output *out, int page, int offset, const uint8_t *data, int left)
{
    int block = page & 15; /* the first is channel 10's */
    if ((page == 0x4000 || page == 0) && offset == 0x7f)
        put(out, TK_SYSEX_GS_RESET, 0, 0, 0);
    else if (page == 0x4000)
        read_master(out, offset, 5, data, left);
    else if (page - block == 0x4010)
        read_part(out, block == 0 ? 9 : block - (block < 10), offset,
                  (struct part_offsets){.drums = 0x15, .key_shift = 0x16, .octave_tuning = 0x40},
                  *data);
}

static void read_xg(struct output *out, int page, int offset, const uint8_t *data, int left)
{
    int channel = page & 15;
    bool part = page - channel == 0x0800;
    if (page == 0 && (offset == 0x7e || offset == 0x7f))
        put(out, TK_SYSEX_RESET, 0, 0, 0);
    else if (page == 0)
        read_master(out, offset, 6, data, left);
    else if (part && (offset == 1 || offset == 2)) /* the bank */
        put_event(out, (struct tk_event){.type = TK_EVENT_MIDI,
                                         .midi = {0xb0 | channel, offset == 1 ? 0 : 32, *data}});
    else if (part && offset == 3)
        put_event(out, (struct tk_event){.type = TK_EVENT_MIDI, .midi = {0xc0 | channel, *data}});
    else if (part)
        read_part(out, channel, offset,
                  (struct part_offsets){.drums = 7, .key_shift = 8, .octave_tuning = 0x41}, *data);
}

/* GS's checksum is not looked at: files often have it wrong. */
static void read_message(struct output *out, const uint8_t *bytes, int size)
{
    if (size >= 4 && bytes[0] >= UNIVERSAL)
        read_universal(out, bytes, size);
    else if (size >= 9 && bytes[0] == ROLAND && bytes[2] == 0x42 && bytes[3] == 0x12)
        for (int at = 7; at < size - 1; at++)
            read_gs(out, bytes[4] << 8 | bytes[5], bytes[6] + at - 7, bytes + at, size - 1 - at);
    else if (size >= 7 && bytes[0] == YAMAHA && bytes[1] >> 4 == 1 && bytes[2] == 0x4c)
        for (int at = 6; at < size; at++)
            read_xg(out, bytes[3] << 8 | bytes[4], bytes[5] + at - 6, bytes + at, size - at);
}

void tk_sysex_read(struct tk_sysex_reader *reader, uint8_t byte, tk_event_fn *emit, void *argument)
{
    if (byte >= REAL_TIME_BYTES) /* these may fall inside any message */
        return;
    if (byte < 0x80) {
        if (reader->open && reader->size < TK_SYSEX_BYTES)
            reader->bytes[reader->size] = byte;
        reader->size += reader->open && reader->size <= TK_SYSEX_BYTES;
        return;
    }
    struct output out = {.emit = emit, .argument = argument};
    if (byte == END && reader->open && reader->size <= TK_SYSEX_BYTES)
        read_message(&out, reader->bytes, reader->size);
    if (byte == END && reader->open && !out.understood)
        put(&out, TK_SYSEX_UNKNOWN, 0, 0, 0);
    reader->open = byte == START;
    reader->size = 0;
}
