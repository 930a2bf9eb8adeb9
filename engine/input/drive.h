/* Turns a pad's signal into a force: a gate against its noise, and a guard against the howl that
 * comes when the loudspeaker shakes the pad. The audio thread. */
#ifndef TK_INPUT_DRIVE_H
#define TK_INPUT_DRIVE_H

#include <stdbool.h>

/* All zeros is rest. */
struct tk_drive {
    float open_s;      /* until the gate has closed */
    float cut_db, cut; /* by the guard: what it wants, and the share that is being taken */
    float wanted_cut;

    struct tk_drive_window {
        float seconds, force, sound; /* the last two are peaks */
        bool struck;
    } window, last_window;
};

/* One frame. `signal` is 1 for the hardest stroke, and `clear` says that it is above the noise. */
float tk_drive_step(struct tk_drive *drive, float signal, bool clear, float frame_s);

/* Every few milliseconds, with the peak of the body's sound in them. */
void tk_drive_guard(struct tk_drive *drive, float sound, float seconds);

#endif
