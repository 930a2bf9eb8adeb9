/* A rig file, read into a plain description. Loading is not for the audio thread; a loaded rig
 * never changes, so any thread may read it. */
#ifndef TK_RIG_RIG_H
#define TK_RIG_RIG_H

#include "engine/rig/lineup.h"

enum {
    TK_MAX_PARTS = 32,
    TK_MAX_TARGETS = 256,    /* the rig itself, its parts and the pieces of its kits */
    TK_MAX_VOICES = 128,     /* of one part */
    TK_LENT_VOICES = 20,     /* the most that a part reaches by borrowing */
    TK_SPARE_VOICES = 4,     /* of one part, which fade while others start */
    TK_MAX_RIG_VOICES = 512, /* of all parts and pieces together */
    TK_MAX_KIT_MAPS = 8,     /* that the programs of one kit name */
    TK_MAX_RIG_FILES = 40,   /* instruments that are not built in */
    TK_MAX_FIXED_CONTROLLERS = 128,
    TK_RIG_TARGET = 0, /* the index of the rig itself, which is named "tucket" */
};

enum { TK_NO_CHANNEL = 0, TK_EVERY_CHANNEL = 17 };

/* Which MIDI message is a part's breath. TK_BREATH_AUTO is CC2, and pressure in an MPE zone. */
enum tk_breath_source {
    TK_BREATH_AUTO,
    TK_BREATH_CC2,
    TK_BREATH_CC7,
    TK_BREATH_CC11,
    TK_BREATH_PRESSURE,
    TK_BREATH_OFF
};

struct tk_drum_map;
struct tk_scale;

/* Something that has parameters: the rig, a part, or a piece of a kit. */
struct tk_target {
    char name[TK_MAX_NAME + 1];
    char address[2 * TK_MAX_NAME + 3];      /* "/tucket", "/trumpet", "/kit/snare" */
    struct tk_place place;                  /* where its instrument is named */
    int part;                               /* its index in the rig's parts, or -1 for the rig */
    const struct tk_instrument *instrument; /* null for the rig */
    char instrument_name[TK_MAX_TITLE + 1]; /* a plain name */
    bool changed; /* by a line-up, itself or its kit: keys that no longer fit are passed over */
    int instrument_index; /* in the rig's instruments */
    int voices;           /* 0 for the rig and for a kit */
    int most_voices; /* more than `voices` if the rig leaves that open, so that it may borrow */
    int position_controller; /* a piece's, or TK_NO_CC */
    bool takes[TK_PARAM_COUNT];
    float initial[TK_PARAM_COUNT];
};

/* The voices that the engine makes for it. A part with notes has spares, so that old notes can
 * fade while new ones start; a blown part has one more at the end, to be played by hand. */
static inline int tk_target_voice_count(const struct tk_target *target)
{
    if (!target->voices)
        return 0;
    enum tk_voicing voicing = target->instrument->traits.voicing;
    int spares = target->most_voices < TK_SPARE_VOICES ? target->most_voices : TK_SPARE_VOICES;
    return voicing == TK_ONE_BODY ? 1 : target->most_voices + spares + (voicing == TK_BLOWN);
}

struct tk_part {
    int target;         /* its own index in the rig's targets */
    int piece_count;    /* a kit's pieces are the targets that follow its own */
    int channel;        /* at the start: 1 to 16, TK_NO_CHANNEL or TK_EVERY_CHANNEL */
    bool programs[128]; /* the program changes, from 0, that send a channel here */
    uint8_t banks[128]; /* by program: the bank that it needs, or 0 for any */
    bool in_section;    /* it takes the notes that suit it from channels that have no part */
    enum tk_breath_source breath;
    double bend_range_semitones;
    struct tk_drum_map *map; /* a kit's; otherwise null */

    /* By the programs of a drum channel: the map with which they choose this kit, or null. */
    const struct tk_drum_map *kit_programs[128];
    struct tk_drum_map *other_maps[TK_MAX_KIT_MAPS]; /* those of them that are not `map` */
};

struct tk_fixed_controller {
    int number, channel; /* channel 0 is any */
    int target;
    enum tk_param_id param;
};

/* How a rig is to differ from its file. */
struct tk_recast {
    const struct tk_lineup *lineup;
    const char *folder;                          /* as for tk_lineup_resolve */
    struct tk_instrument *known[TK_MAX_TARGETS]; /* need not be read again; null where unused */
};

struct tk_rig {
    const char *name;
    struct tk_ini *ini; /* its [audio], [midi] and [osc] are left for their users to read */
    const char *about;
    const char *song; /* the backing that is chosen at the start; or empty */
    enum tk_quality quality;
    int threads;            /* 0 leaves it to the program */
    bool program_changes;   /* whether they send channels to parts */
    int scene_channel;      /* program changes here recall scenes; or TK_NO_CHANNEL */
    int mpe_channels;       /* members of the lower zone, until a controller says otherwise */
    struct tk_scale *scale; /* null for equal temperament */
    struct tk_part parts[TK_MAX_PARTS];
    int part_count;
    struct tk_target *targets;
    int target_count;
    struct tk_instrument *instruments[TK_MAX_TARGETS]; /* each once, however many play it */
    int instrument_count;
    struct tk_fixed_controller controllers[TK_MAX_FIXED_CONTROLLERS];
    int controller_count;

    const struct tk_rig
        *file_rig;           /* that it was recast from, and whose `ini` it borrows; or null */
    struct tk_lineup lineup; /* how it differs from that */
    const struct tk_recast *recast; /* only while it is being loaded */
};

static inline const struct tk_rig *tk_rig_file(const struct tk_rig *rig)
{
    return rig->file_rig ? rig->file_rig : rig;
}

/* The keys of [rig], besides the rig's settings in the parameter table. */
extern const struct tk_key tk_rig_keys[];

/* `name` is a built-in or a path; an instrument's gives its solo rig. `settings` holds
 * "SECTION.KEY=VALUE" strings and ends with null; it may be null itself.
 * Null on failure. */
struct tk_rig *tk_rig_open(const char *name, const char *const *settings, struct tk_error *error);

/* One centred part named "solo" that hears every channel and ignores program changes. */
struct tk_rig *tk_rig_solo(const char *instrument, const char *const *settings,
                           struct tk_error *error);

/* Takes over the ini, even on failure. */
struct tk_rig *tk_rig_from_ini(struct tk_ini *ini, const char *const *settings,
                               struct tk_error *error);

/* The rig's file as it was read, with other instruments. The rig of that file must outlive it. */
struct tk_rig *tk_rig_recast(const struct tk_rig *from, const struct tk_recast *recast,
                             struct tk_error *error);

void tk_rig_free(struct tk_rig *rig);

/* The index of the target with that address, in any letter case; or -1. */
int tk_rig_find(const struct tk_rig *rig, const char *address);

/* The target and parameter that an address such as /kit/snare/tune names. */
bool tk_rig_find_param(const struct tk_rig *rig, const char *address, int *target,
                       enum tk_param_id *param);

#endif
