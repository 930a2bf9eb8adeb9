#include "cli/input.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "engine/base/memory.h"
#include "engine/brass/bore/ness_instrument.h"

#include "engine/load/midi_file.h"
#include "engine/load/midi_repair.h"
#include "engine/load/names.h"
#include "engine/load/text_kind.h"
#include "engine/rig/lookup.h"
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

/* A pipe can be read only once, so it goes by its name. */
enum tk_input_kind tk_input_recognise(const char *path)
{
    struct stat status;
    struct tk_error ignored;
    size_t size = 0;
    bool regular =
        !tk_lookup_is_built_in(path) && stat(path, &status) == 0 && S_ISREG(status.st_mode);
    void *bytes = regular ? tk_file_read(path, &size, &ignored) : NULL;
    bool midi = bytes && tk_midi_file_recognise(bytes, size);
    struct tk_text text;
    bool decoded = !midi && (tk_text_decode(&text, path, bytes ? bytes : "", size, &ignored) ||
                             tk_text_decode(&text, path, "\n", 1, &ignored));
    free(bytes);
    if (!decoded)
        return midi ? TK_INPUT_PERFORMANCE : TK_INPUT_OTHER;
    enum tk_text_kind kind = tk_text_kind(&text);
    bool performance = kind == TK_TEXT_SCORE || (kind == TK_TEXT_NESS && tk_ness_is_score(&text)) ||
                       (kind == TK_TEXT_UNKNOWN && has_midi_extension(path));
    tk_text_free(&text);
    return performance             ? TK_INPUT_PERFORMANCE
           : kind == TK_TEXT_SCALE ? TK_INPUT_SCALE
                                   : TK_INPUT_OTHER;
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
    double rate_hz = path ? tk_ness_instrument_rate(path) : 0;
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

static bool read_bytes(struct tk_sequence *sequence, const char *path, const void *bytes,
                       size_t size, const struct tk_rig *rig, const char *part,
                       struct tk_error *error)
{
    struct tk_text text;
    bool midi = tk_midi_file_recognise(bytes, size);
    bool decoded = !midi && tk_text_decode(&text, path, bytes, size, error), read = false;
    enum tk_text_kind kind = decoded ? tk_text_kind(&text) : TK_TEXT_UNKNOWN;
    if (midi || (kind == TK_TEXT_UNKNOWN && has_midi_extension(path)))
        read = tk_midi_file_parse(sequence, path, bytes, size, error) &&
               tk_midi_repair(sequence, (struct tk_place){.file = path}, error);
    else if (kind == TK_TEXT_NESS)
        read = read_ness(sequence, &text, rig, part, error);
    else if (decoded)
        read = tk_score_parse(sequence, &text, rig, error);
    if (decoded)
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
