#include "cli/input.h"

#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/brass/bore/ness_instrument.h"
#include "engine/control/controllers.h"
#include "engine/load/midi_file.h"
#include "engine/load/names.h"
#include "engine/rig/ness_score.h"
#include "osc/score.h"

static bool has_midi_extension(const char *path)
{
    static const char *const extensions[] = {".mid", ".midi", ".kar", ".rmi", ".smf"};
    for (int i = 0; i < TK_COUNT(extensions); i++)
        if (tk_path_ends(path, extensions[i]))
            return true;
    return false;
}

bool tk_input_recognise(const char *path)
{
    struct tk_text text;
    struct tk_error ignored;
    if (!tk_path_ends(path, ".m") || !tk_text_read(&text, path, &ignored))
        return has_midi_extension(path) || tk_path_ends(path, ".score");
    bool score = tk_ness_is_score(&text);
    tk_text_free(&text);
    return score;
}

/* The index of its target; -1 on failure. */
static int find_brass(const struct tk_rig *rig, const char *part, struct tk_place place,
                      struct tk_error *error)
{
    struct tk_nearest nearest = {.typed = part};
    for (int i = 0; i < rig->part_count; i++) {
        const struct tk_target *target = &rig->targets[rig->parts[i].target];
        if (!target->takes[TK_P_RAW_PRESSURE])
            continue;
        if (!part || tk_same_name(part, target->name))
            return rig->parts[i].target;
        tk_nearest_offer(&nearest, target->name);
    }
    if (nearest.offered > 0)
        tk_nearest_error(&nearest, "brass part", place, error);
    else
        tk_error_set(error, place, "a NESS score needs a brass instrument; give --instrument");
    return -1;
}

/* NESS takes its sample rate from the score, or else from the instrument. */
static double ness_rate(const struct tk_instrument *instrument)
{
    const struct tk_ini_entry *file =
        tk_ini_entry(tk_ini_section(instrument->ini, "bore", NULL), "file");
    char *path = file ? tk_path_beside(file->place.file, file->value) : NULL;
    double rate_hz = path && tk_path_ends(path, ".m") ? tk_ness_instrument_rate(path) : 0;
    free(path);
    return rate_hz;
}

static bool read_ness(struct tk_sequence *sequence, const struct tk_text *text,
                      const struct tk_rig *rig, const char *part, struct tk_error *error)
{
    int target = find_brass(rig, part, (struct tk_place){text->path, 0}, error);
    if (target < 0 || !tk_ness_score_parse(sequence, text, &rig->targets[target], target, error))
        return false;
    if (sequence->rate_hz == 0)
        sequence->rate_hz = ness_rate(rig->targets[target].instrument);
    return true;
}

/* A MIDI file that ends, or is cut off, with keys or the sustain pedal down lets go of them. */
static bool release_held(struct tk_sequence *sequence, struct tk_place place,
                         struct tk_error *error)
{
    enum { CHANNELS = 16, KEYS = 128, NOTE_OFF = 0x80, NOTE_ON = 0x90, CONTROLLER = 0xb0 };
    enum { ALL_NOTES_OFF = 123 };
    bool down[CHANNELS][KEYS] = {{false}}, sustained[CHANNELS] = {false};
    for (int i = 0; i < sequence->count; i++) {
        const uint8_t *midi = sequence->events[i].event.midi;
        int kind = midi[0] & 0xf0, channel = midi[0] & 0x0f;
        if (kind == NOTE_ON || kind == NOTE_OFF)
            down[channel][midi[1]] = kind == NOTE_ON && midi[2] > 0;
        else if (kind == CONTROLLER && midi[1] == TK_CC_SUSTAIN)
            sustained[channel] = midi[2] >= 64;
    }
    bool added = true;
    for (int channel = 0; added && channel < CHANNELS; channel++) {
        struct tk_event event = {.type = TK_EVENT_MIDI,
                                 .midi = {CONTROLLER | channel, TK_CC_SUSTAIN}};
        if (sustained[channel])
            added = tk_sequence_add(sequence, sequence->seconds, event, 0, place, error);
        event.midi[1] = ALL_NOTES_OFF;
        if (added && memchr(down[channel], true, sizeof down[channel]))
            added = tk_sequence_add(sequence, sequence->seconds, event, 0, place, error);
    }
    return added;
}

static bool read_bytes(struct tk_sequence *sequence, const char *path, const void *bytes,
                       size_t size, const struct tk_rig *rig, const char *part,
                       struct tk_error *error)
{
    if (has_midi_extension(path) || tk_midi_file_recognise(bytes, size))
        return tk_midi_file_parse(sequence, path, bytes, size, error) &&
               release_held(sequence, (struct tk_place){path, 0}, error);
    struct tk_text text;
    if (!tk_text_decode(&text, path, bytes, size, error))
        return false;
    bool read = tk_path_ends(path, ".m") ? read_ness(sequence, &text, rig, part, error)
                                         : tk_score_parse(sequence, &text, rig, error);
    tk_text_free(&text);
    return read;
}

bool tk_input_read(struct tk_sequence *sequence, const char *path, const struct tk_rig *rig,
                   const char *part, struct tk_error *error)
{
    size_t size;
    void *bytes = tk_file_read(strcmp(path, "-") == 0 ? "/dev/stdin" : path, &size, error);
    bool read = bytes && read_bytes(sequence, path, bytes, size, rig, part, error);
    free(bytes);
    return read;
}
