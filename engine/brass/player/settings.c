#include "engine/brass/player/settings.h"

#include <math.h>

#include "engine/brass/bore/air.h"
#include "engine/dsp/units.h"

#define KEY(...) TK_NUMBER_KEY(struct tk_player_settings, __VA_ARGS__)

static const char *const facings[] = {"all_round", "front", "away", "side", NULL};

const struct tk_key tk_player_keys[] = {
    KEY("lowest", lowest_note, NOTE, 0, 127, NAN, "The bottom of its proper range"),
    KEY("highest", highest_note, NOTE, 0, 127, NAN, "The top of its proper range"),
    KEY("push_in", push_in_m, METRE, 0, 5, NAN, "The tube that the slide can take out of the bore"),
    KEY("pull_out", pull_out_m, METRE, 0, 1, 0,
        "The tube that notes can add beyond the slide's end"),
    KEY("pressure", loudest_pa, PASCAL, 500, 20000, 9000, "In the mouth, for the loudest note"),
    KEY("pressure_low", loudest_low_pa, PASCAL, 500, 20000, NAN,
        "The same in the lowest third of the range"),
    KEY("soft_flow", soft_flow, NONE, 0.5, 10, 3, "How freely the lips pass air in soft notes"),
    KEY("loud_flow", loud_flow, NONE, 0.5, 10, 6, "The same in loud notes"),
    KEY("soft_gap", soft_gap, NONE, 0, 1.5, 0.5, "The lips' mean opening over their swing, softly"),
    KEY("loud_gap", loud_gap, NONE, 0, 1.5, 0.6, "The same in loud notes"),
    KEY("brassiness", brassiness, NONE, 0, 4, NAN, "Scales the steepening of loud waves"),
    KEY("blare", steepening_gain_db, DECIBEL, 0, 20, 2,
        "What steepening adds to the lowest, loudest note, and the player takes off again"),
    KEY("fluctuation", fluctuation, NONE, 0, 3, 1, "Scales the unsteadiness of the lips"),
    KEY("breathiness", breathiness, NONE, 0, 5, 1, "Scales the noise of the breath"),
    KEY("bloom", bloom_db, DECIBEL, 0, 6, 0.5,
        "How far under its pressure the loudest note may start"),
    TK_CHOICE_KEY(struct tk_player_settings, "facing", facing, TK_FACING_ALL_ROUND, facings,
                  "Where the bell points: all_round hears the power that it gives out"),
    KEY("distance", microphone_m, METRE, 0.2, 5, NAN,
        "From the bell to the microphone: further away hears more of the room"),
    KEY("beaming", beaming_hz, HERTZ, 50, 5000, NAN, "Above this, the bell's direction matters"),
    {0},
};

bool tk_player_settings_read(struct tk_player_settings *settings, const struct tk_ini *ini,
                             const struct tk_bore *bore, struct tk_error *error)
{
    if (!tk_keys_read(tk_ini_section(ini, "player", NULL), tk_player_keys, settings, error))
        return false;
    if (settings->lowest_note > settings->highest_note)
        return tk_fail(error, tk_ini_place(ini, "player", "highest"),
                       "`highest` must not be below `lowest`");

    /* From the second member of the longest tube's series to the eighth of the shortest's. */
    double speed_m_s = tk_air_at(bore->celsius).speed_m_s;
    double low = tk_hz_to_notef((float)(speed_m_s / tk_bore_longest(bore)));
    double high = tk_hz_to_notef((float)(4 * speed_m_s / tk_bore_length(bore)));
    if (isnan(settings->lowest_note))
        settings->lowest_note = fmin(fmin(fmax(low, 1), 108), settings->highest_note);
    if (isnan(settings->highest_note))
        settings->highest_note = fmax(fmin(high, 108), settings->lowest_note);
    if (isnan(settings->brassiness))
        settings->brassiness = bore->linear ? 0 : 1;
    if (isnan(settings->beaming_hz)) /* where the rim is a wavelength and a half round */
        settings->beaming_hz =
            fmin(1.5 * speed_m_s / (2 * M_PI * tk_bore_radius(bore, tk_bore_end(bore))), 5000);
    static const double facing_degrees[] = {[TK_FACING_ALL_ROUND] = NAN,
                                            [TK_FACING_FRONT] = 20,
                                            [TK_FACING_AWAY] = 150,
                                            [TK_FACING_SIDE] = 65};
    settings->beam.degrees = facing_degrees[settings->facing];
    /* In the beam, the direct sound is as far above the room's only at a greater distance. */
    settings->microphone_m =
        tk_given_or(settings->microphone_m, settings->facing == TK_FACING_FRONT ? 1.7 : 1);
    settings->beam.ka_1_hz = settings->beaming_hz / 1.5;
    settings->loudest_low_pa = tk_given_or(settings->loudest_low_pa, settings->loudest_pa);
    if (isnan(settings->push_in_m))
        settings->push_in_m = 0.04 * tk_bore_length(bore);
    return true;
}
