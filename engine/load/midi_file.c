/* After the MIDI Manufacturers Association's "Standard MIDI Files 1.0". Events are gathered with
 * ticks for their time and tempo changes among them, marked with their microseconds a beat; the
 * sorted whole is then turned into seconds. */
#include "engine/load/midi_file.h"

#include <string.h>

#include "engine/load/sysex.h"
#include "engine/load/warning.h"

enum {
    CHUNK_HEAD = 8,
    HEADER_BODY = 6,
    WRAPPER_MOST = 4096, /* bytes that may come before the header */
    USUAL_TEMPO = 500000,
    META = 0xff,
    META_PORT = 0x21,
    META_END = 0x2f,
    META_TEMPO = 0x51,
    META_METRE = 0x58,
    METRE_MARK = -1, /* of a time signature, whose two numbers stand in `midi` */
    SYSEX = 0xf0,
    ESCAPE = 0xf7,
};

struct span {
    const uint8_t *at, *end;
};

struct reader {
    struct tk_sequence *sequence;
    struct tk_place place;
    struct tk_error *error;
    int format, tracks_promised, tracks;
    double ticks_per_beat;   /* 0 under SMPTE time */
    double seconds_per_tick; /* at the start */
    int first;               /* the first event that is still in ticks */
    double last_tick;
    bool cut_short;
    uint8_t ports[TK_MIDI_PORTS]; /* the file's numbers for them, in order of use */
    int port_count;
};

struct track {
    struct span span;
    struct reader *reader;
    struct tk_sysex_reader sysex; /* a message may be split over several events */
    bool failed;                  /* while adding what such a message asks for */
    uint8_t port;                 /* the file's number */
    double tick;
    uint8_t status; /* running; other events leave it alone, which some files rely on */
};

enum step { GO_ON, ENDED, CUT_SHORT, DAMAGED, FAILED };

static size_t left(const struct span *span)
{
    return (size_t)(span->end - span->at);
}

static uint32_t big_endian(const uint8_t *at, int count)
{
    uint32_t number = 0;
    for (int i = 0; i < count; i++)
        number = number << 8 | at[i];
    return number;
}

static bool begins(const struct span *span, const char id[4])
{
    return left(span) >= 4 && memcmp(span->at, id, 4) == 0;
}

static const uint8_t *find_header(const void *bytes, size_t size)
{
    bool riff = size >= 12 && memcmp((const char *)bytes + 8, "RMID", 4) == 0;
    if (size >= 4 && memcmp(bytes, "MThd", 4) == 0)
        return bytes;
    return memmem(bytes, riff || size < WRAPPER_MOST ? size : WRAPPER_MOST, "MThd\0\0\0", 7);
}

bool tk_midi_file_recognise(const void *bytes, size_t size)
{
    return find_header(bytes, size) != NULL;
}

static enum step read_quantity(struct span *span, uint32_t *quantity)
{
    *quantity = 0;
    for (int i = 0; i < 4; i++) {
        if (!left(span))
            return CUT_SHORT;
        *quantity = *quantity << 7 | (*span->at & 0x7f);
        if (*span->at++ < 0x80)
            return GO_ON;
    }
    return DAMAGED;
}

static enum step add(struct reader *reader, double tick, struct tk_event event, int tempo)
{
    return tk_sequence_add(reader->sequence, tick, event, tempo, reader->place, reader->error)
               ? GO_ON
               : FAILED;
}

/* Ports past the limit share the last. */
static enum step add_on_port(struct track *track, struct tk_event event)
{
    struct reader *reader = track->reader;
    int index = 0;
    while (index < reader->port_count && reader->ports[index] != track->port)
        index++;
    if (index == reader->port_count && index < TK_MIDI_PORTS)
        reader->ports[reader->port_count++] = track->port;
    reader->sequence->shares_ports |= index == TK_MIDI_PORTS;
    event.port = index < TK_MIDI_PORTS ? index : TK_MIDI_PORTS - 1;
    return add(reader, track->tick, event, 0);
}

static void add_sysex_event(void *argument, struct tk_event event)
{
    struct track *track = argument;
    track->failed |= add_on_port(track, event) == FAILED;
}

/* A meta event of that type, or else a system exclusive one. */
static enum step read_counted(struct reader *reader, struct track *track, int type)
{
    if (type == META_END) {
        track->span.at += left(&track->span) > 0;
        return ENDED;
    }
    uint32_t length;
    enum step step = read_quantity(&track->span, &length);
    if (step != GO_ON)
        return step;
    if (length > left(&track->span))
        return CUT_SHORT;
    int tempo = type == META_TEMPO && length >= 3 ? (int)big_endian(track->span.at, 3) : 0;
    if (type == META_METRE && length >= 2 && reader->sequence->wants_clicks &&
        add(reader, track->tick, (struct tk_event){.midi = {track->span.at[0], track->span.at[1]}},
            METRE_MARK) != GO_ON)
        return FAILED;
    if (type == META_PORT && length >= 1)
        track->port = *track->span.at;
    for (uint32_t i = 0; type < 0 && i < length && !track->failed; i++)
        tk_sysex_read(&track->sysex, track->span.at[i], add_sysex_event, track);
    track->span.at += length;
    if (track->failed)
        return FAILED;
    return tempo ? add(reader, track->tick, (struct tk_event){0}, tempo) : GO_ON;
}

static int data_bytes(uint8_t status)
{
    if (status >= SYSEX)
        return status == 0xf2 ? 2 : status == 0xf1 || status == 0xf3;
    return (status & 0xe0) == 0xc0 ? 1 : 2;
}

static enum step read_event(struct reader *reader, struct track *track)
{
    struct span *span = &track->span;
    if (!left(span))
        return CUT_SHORT;
    uint8_t status = *span->at >= 0x80 ? *span->at++ : track->status;
    if (!status)
        return DAMAGED;
    if (status == META)
        return left(span) ? read_counted(reader, track, *span->at++) : CUT_SHORT;
    if (status == SYSEX)
        tk_sysex_read(&track->sysex, status, add_sysex_event, track);
    if (status == SYSEX || status == ESCAPE)
        return read_counted(reader, track, -1);
    if (left(span) < (size_t)data_bytes(status))
        return CUT_SHORT;
    struct tk_event event = {.type = TK_EVENT_MIDI, .midi = {status}};
    for (int i = 1; i <= data_bytes(status); i++, span->at++)
        event.midi[i] = *span->at < 0x80 ? *span->at : 0x7f; /* some writers let a value overflow */
    if (status > SYSEX)
        return GO_ON; /* clock and the like, which have no place in a file */
    track->status = status;
    return add_on_port(track, event);
}

/* Moves the span's start to where the reading stopped. */
static enum step read_track(struct reader *reader, struct span *span)
{
    struct track track = {.span = *span, .reader = reader};
    enum step step = GO_ON;
    while (step == GO_ON && left(&track.span)) {
        uint32_t delta;
        step = read_quantity(&track.span, &delta);
        track.tick += delta;
        if (step == GO_ON)
            step = read_event(reader, &track);
        if ((step == GO_ON || step == ENDED) && track.tick > reader->last_tick)
            reader->last_tick = track.tick;
    }
    span->at = track.span.at;
    return step;
}

/* From one tick until before another, in `metre`: the numerator, and the denominator as a power of
 * two. Six, nine or twelve eighths go in threes. */
static bool add_bars(struct reader *reader, const uint8_t *metre, double from, double until)
{
    int units = metre[0] ? metre[0] : 4, power = metre[1] <= 5 ? metre[1] : 2;
    int group = power >= 3 && units > 3 && units % 3 == 0 ? 3 : 1;
    double beat_ticks = reader->ticks_per_beat * 4 * group / (1 << power);
    for (int beat = 0; from + beat * beat_ticks < until; beat++) {
        struct tk_event click = {.type = TK_EVENT_CLICK,
                                 .arguments = {(float)(beat % (units / group) == 0)}};
        if (add(reader, from + beat * beat_ticks, click, 0) != GO_ON)
            return false;
    }
    return true;
}

/* To sorted events, which stay so. */
static bool add_clicks(struct reader *reader)
{
    struct tk_sequence *sequence = reader->sequence;
    struct tk_timed_event metre = {.event.midi = {4, 2}};
    for (int i = reader->first, count = sequence->count; i < count; i++) {
        struct tk_timed_event timed = sequence->events[i];
        if (timed.mark != METRE_MARK)
            continue;
        if (!add_bars(reader, metre.event.midi, metre.seconds, timed.seconds))
            return false;
        metre = timed;
    }
    if (!add_bars(reader, metre.event.midi, metre.seconds, reader->last_tick))
        return false;
    tk_sequence_sort(sequence, reader->first);
    return true;
}

/* Times the events gathered since the last call, to follow whatever came before them. */
static bool ticks_to_seconds(struct reader *reader)
{
    struct tk_sequence *sequence = reader->sequence;
    tk_sequence_sort(sequence, reader->first);
    if (sequence->wants_clicks && reader->ticks_per_beat > 0 && !add_clicks(reader))
        return false;
    double tick = 0, seconds = sequence->seconds, per_tick = reader->seconds_per_tick;
    int kept = reader->first;
    for (int i = reader->first; i < sequence->count; i++) {
        struct tk_timed_event timed = sequence->events[i];
        double now = seconds + (timed.seconds - tick) * per_tick;
        if (!timed.mark) {
            timed.seconds = now;
            sequence->events[kept++] = timed;
        } else if (timed.mark != METRE_MARK && reader->ticks_per_beat > 0) {
            tick = timed.seconds;
            seconds = now;
            per_tick = timed.mark * 1e-6 / reader->ticks_per_beat;
        }
    }
    sequence->count = reader->first = kept;
    seconds += (reader->last_tick - tick) * per_tick;
    reader->last_tick = 0;
    return tk_sequence_extend(sequence, seconds, reader->place, reader->error);
}

/* The tracks of format 2 are separate pieces, played one after another. */
static bool begin_track(struct reader *reader)
{
    if (reader->tracks++ == 0 || reader->format != 2)
        return true;
    return ticks_to_seconds(reader) &&
           add(reader, 0, (struct tk_event){.type = TK_EVENT_SOURCE_GONE}, 0) == GO_ON;
}

static bool read_track_chunk(struct reader *reader, struct span *file, const uint8_t *start)
{
    uint32_t length = big_endian(file->at + 4, 4);
    file->at += CHUNK_HEAD;
    /* A recorder that was stopped before it could go back leaves a length of 0. */
    bool unknown = length == 0 && !begins(file, "MTrk");
    bool whole = length <= left(file) && !unknown;
    struct span body = {.at = file->at, .end = whole ? file->at + length : file->end};
    enum step step = begin_track(reader) ? read_track(reader, &body) : FAILED;
    struct span after = {.at = body.at, .end = file->end};
    file->at = step == ENDED && (!whole || begins(&after, "MTrk")) ? body.at : body.end;

    if (step == DAMAGED || (step == CUT_SHORT && whole)) {
        if (!reader->sequence->flawed)
            tk_warn(reader->place, "track %d is damaged at byte %td; playing what comes before",
                    reader->tracks, body.at - start);
        reader->sequence->flawed = true;
    } else if (step == CUT_SHORT || (step == GO_ON && !whole && !unknown)) {
        reader->cut_short = true;
    }
    return step != FAILED;
}

/* Steps over a chunk of another kind, or failing that to whatever looks like the next track. */
static void skip_foreign(struct span *file)
{
    bool named = true;
    for (int i = 0; i < 4; i++)
        named = named && file->at[i] >= ' ' && file->at[i] <= '~';
    uint32_t length = big_endian(file->at + 4, 4);
    if (named && length <= left(file) - CHUNK_HEAD) {
        file->at += CHUNK_HEAD + length;
        return;
    }
    const uint8_t *next = memmem(file->at, left(file), "MTrk", 4);
    file->at = next ? next : file->end;
}

static bool read_header(struct reader *reader, struct span *file)
{
    if (left(file) < CHUNK_HEAD + HEADER_BODY)
        return tk_fail(reader->error, reader->place, "the MIDI file ends within its header");
    const uint8_t *body = file->at + CHUNK_HEAD;
    file->at = body + HEADER_BODY; /* what a longer header adds is skipped as foreign */
    reader->format = (int)big_endian(body, 2);
    reader->tracks_promised = (int)big_endian(body + 2, 2);
    if (reader->format > 2)
        return tk_fail(reader->error, reader->place, "MIDI file format %d is not 0, 1 or 2",
                       reader->format);
    double ticks_per_second;
    if (body[4] & 0x80) {
        int frames = 256 - body[4];
        ticks_per_second = (frames == 29 ? 30000.0 / 1001 : frames) * body[5];
    } else {
        reader->ticks_per_beat = big_endian(body + 4, 2);
        ticks_per_second = reader->ticks_per_beat * 1e6 / USUAL_TEMPO;
    }
    if (ticks_per_second == 0)
        return tk_fail(reader->error, reader->place, "the MIDI file's time division is 0");
    reader->seconds_per_tick = 1 / ticks_per_second;
    return true;
}

bool tk_midi_file_parse(struct tk_sequence *sequence, const char *path, const void *bytes,
                        size_t size, struct tk_error *error)
{
    struct reader reader = {.sequence = sequence, .place = {path, 0}, .error = error};
    struct span file = {.at = find_header(bytes, size), .end = (const uint8_t *)bytes + size};
    if (!file.at)
        return tk_fail(error, reader.place, "this is not a MIDI file: %s",
                       size ? "it has no MThd header" : "it is empty");
    if (!read_header(&reader, &file))
        return false;
    while (left(&file) >= CHUNK_HEAD)
        if (!begins(&file, "MTrk"))
            skip_foreign(&file);
        else if (!read_track_chunk(&reader, &file, bytes))
            return false;
    if (reader.tracks == 0)
        return tk_fail(error, reader.place, "the MIDI file holds no track");
    if (reader.cut_short || reader.tracks < reader.tracks_promised) {
        tk_warn(reader.place, "the file is truncated, %s track %d of %d; playing what it has",
                reader.cut_short ? "within" : "after", reader.tracks, reader.tracks_promised);
        sequence->flawed = true;
    }
    return ticks_to_seconds(&reader);
}
