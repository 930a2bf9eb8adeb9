#include "engine/rig/general_midi.h"

#include <string.h>
#include <strings.h>

#include "engine/base/memory.h"

enum { BASS = 36, TENOR = 52, ALTO = 60, SOPRANO = 70 };

/* Those that are left out, such as pianos, organs, ensembles and pads, cover every register. */
static const struct tk_gm_family families[] = {
    {.first = 7, .last = 8, .instruments = {"harpsichord"}}, /* harpsichord, clavinet */
    /* celesta, glockenspiel, music box */
    {.first = 9, .last = 11, .instruments = {"glockenspiel", "vibraphone"}},
    {.first = 12, .last = 12, .instruments = {"vibraphone", "marimba"}},
    /* marimba, xylophone */
    {.first = 13, .last = 14, .instruments = {"marimba", "vibraphone"}},
    {.first = 15, .last = 15, .instruments = {"tubular-bell", "vibraphone"}},
    /* dulcimer */
    {.first = 16, .last = 16, .instruments = {"harpsichord", "guitar"}},
    {.first = 23, .last = 23, .register_note = SOPRANO}, /* harmonica */
    /* plucked guitars */
    {.first = 25, .last = 29, .instruments = {"guitar"}, .register_note = TENOR},
    {.first = 30, .last = 32, .register_note = TENOR},   /* overdriven guitars */
    {.first = 33, .last = 40, .register_note = BASS},    /* basses */
    {.first = 41, .last = 41, .register_note = SOPRANO}, /* violin */
    {.first = 42, .last = 42, .register_note = ALTO},    /* viola */
    {.first = 43, .last = 43, .register_note = TENOR},   /* cello */
    {.first = 44, .last = 44, .register_note = BASS},    /* contrabass */
    /* pizzicato, harp */
    {.first = 46, .last = 47, .instruments = {"guitar", "harpsichord"}},
    {.first = 48,
     .last = 48,
     .instruments = {"timpani"},
     .unblown = true,
     .pieces = {"tom3", "tom2", "tom1"}},
    {.first = 53, .last = 55, .register_note = ALTO},    /* voices */
    {.first = 57, .last = 57, .register_note = SOPRANO}, /* brass */
    {.first = 58, .last = 58, .register_note = TENOR},
    {.first = 59, .last = 59, .register_note = BASS},
    {.first = 60, .last = 60, .register_note = SOPRANO},
    {.first = 61, .last = 61, .register_note = ALTO},
    {.first = 65, .last = 65, .register_note = SOPRANO}, /* saxophones */
    {.first = 66, .last = 66, .register_note = ALTO},
    {.first = 67, .last = 67, .register_note = TENOR},
    {.first = 68, .last = 68, .register_note = BASS},
    {.first = 69, .last = 69, .register_note = SOPRANO}, /* oboe */
    {.first = 70, .last = 70, .register_note = ALTO},    /* cor anglais */
    {.first = 71, .last = 71, .register_note = TENOR},   /* bassoon */
    {.first = 72, .last = 86, .register_note = SOPRANO}, /* clarinet, pipes, leads */
    /* crystal */
    {.first = 99, .last = 99, .instruments = {"vibraphone", "glockenspiel"}},
    /* sitar, banjo, shamisen, koto */
    {.first = 105, .last = 108, .instruments = {"guitar", "harpsichord"}},
    /* kalimba */
    {.first = 109, .last = 109, .instruments = {"marimba", "vibraphone"}},
    {.first = 110, .last = 112, .register_note = SOPRANO}, /* bagpipe, fiddle, shanai */
    /* tinkle bell */
    {.first = 113,
     .last = 113,
     .instruments = {"glockenspiel", "vibraphone"},
     .unblown = true,
     .pieces = {"triangle", "triangle", "triangle"}},
    {.first = 114,
     .last = 114,
     .unblown = true,
     .pieces = {"agogo-low", "agogo-high", "agogo-high"}},
    /* steel drums */
    {.first = 115, .last = 115, .instruments = {"vibraphone", "marimba"}, .unblown = true},
    {.first = 116,
     .last = 116,
     .unblown = true,
     .pieces = {"woodblock-low", "woodblock-high", "woodblock-high"}},
    /* taiko */
    {.first = 117, .last = 117, .unblown = true, .pieces = {"bass-drum", "tom3", "tom2"}},
    /* melodic toms */
    {.first = 118, .last = 119, .unblown = true, .pieces = {"tom3", "tom2", "tom1"}},
    {.first = 120, .last = 128, .unblown = true}, /* reverse cymbal, sound effects */
};

const struct tk_gm_family *tk_gm_family(int program)
{
    static const struct tk_gm_family other = {0};
    for (int i = 0; i < TK_COUNT(families); i++)
        if (program + 1 >= families[i].first && program + 1 <= families[i].last)
            return &families[i];
    return &other;
}

static bool is_based_on(const struct tk_instrument *instrument, const char *name)
{
    for (const struct tk_ini *ini = instrument->ini; ini; ini = ini->base)
        if (strcasecmp(ini->path, name) == 0)
            return true;
    return false;
}

int tk_gm_part(const struct tk_rig *rig, const struct tk_gm_family *family)
{
    for (int i = 0; i < TK_COUNT(family->instruments) && family->instruments[i]; i++)
        for (int part = 0; part < rig->part_count; part++)
            if (is_based_on(rig->targets[rig->parts[part].target].instrument,
                            family->instruments[i]))
                return part;
    return -1;
}

int tk_gm_piece(const struct tk_rig *rig, const struct tk_part *kit,
                const struct tk_gm_family *family, int key)
{
    const char *name = family->pieces[key < 56 ? 0 : key < 65 ? 1 : 2];
    for (int i = 1; name && i <= kit->piece_count; i++)
        if (strcmp(rig->targets[kit->target + i].name, name) == 0)
            return kit->target + i;
    return 0;
}
