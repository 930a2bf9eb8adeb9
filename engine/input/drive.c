/* A pad that is left alone dies away, and a player renews it by strokes. A loud sound that does
 * neither is a howl, and the gain is cut until it dies. The gain returns only while the pad is
 * quiet or dying away by itself. */
#include "engine/input/drive.h"

#include "engine/dsp/units.h"

#define HOLD_S 0.03f
#define CLOSING_S 0.01f
#define SMOOTHING_S 0.004f

#define WINDOW_S 0.04f
#define STEADY 0.97f
#define LOUD_SOUND 0.15f   /* the hardest stroke peaks near 0.5 */
#define RUNAWAY_SOUND 1.2f /* which no playing explains */
#define LOUD_FORCE 0.7f
#define CUT_DB 3
#define MOST_CUT_DB 80
#define RETURN_DB_PER_S 3

float tk_drive_step(struct tk_drive *drive, float signal, bool clear, float frame_s)
{
    drive->cut += (drive->wanted_cut - drive->cut) * frame_s / SMOOTHING_S;
    drive->open_s = clear ? HOLD_S + CLOSING_S : fmaxf(drive->open_s - frame_s, 0);
    float force = fminf(fmaxf(signal, -2), 2) * fminf(drive->open_s / CLOSING_S, 1);
    drive->window.force = fmaxf(drive->window.force, fabsf(force));
    return force * (1 - drive->cut);
}

static float change_db(const struct tk_drive_window *now, const struct tk_drive_window *last)
{
    if (now->force <= last->force / 2 || now->force == 0)
        return -RETURN_DB_PER_S * now->seconds;
    if (now->sound < STEADY * last->sound)
        return 0;
    if (now->sound > RUNAWAY_SOUND)
        return CUT_DB + 20 * log10f(now->sound / RUNAWAY_SOUND);
    bool loud = now->sound > LOUD_SOUND || now->force > LOUD_FORCE;
    return loud && !now->struck && !last->struck ? CUT_DB : 0;
}

void tk_drive_guard(struct tk_drive *drive, float sound, float seconds)
{
    struct tk_drive_window *window = &drive->window;
    window->sound = fmaxf(window->sound, sound);
    window->seconds += seconds;
    bool urgent = sound > RUNAWAY_SOUND && sound > 1.2f * drive->last_window.sound;
    if (window->seconds < WINDOW_S && !urgent)
        return;
    drive->cut_db =
        fminf(fmaxf(drive->cut_db + change_db(window, &drive->last_window), 0), MOST_CUT_DB);
    drive->wanted_cut = 1 - tk_from_decibelsf(-drive->cut_db);
    drive->last_window = *window;
    *window = (struct tk_drive_window){0};
}
