/* A stroke is a rise over what the pad's ring could reach. It begins where it first comes within
 * 10 dB of its own peak, and is measured for a fixed time from there. So neither its force nor a
 * faint forerunner changes the delay. */
#include "engine/input/trigger.h"

#include "engine/dsp/units.h"

#define SCAN_S 0.0025f
#define ONSET_SHARE 0.3f
#define RISE 1.4f /* over the ring */
#define DEAD_S 0.008f
#define DEAD_RISE 3 /* over the last stroke, for one that comes within that time */
#define RIM_SHARE 0.7f

/* What is faint may be a click on the cable, or the rattle of a pedal between hard strokes. */
#define FAINT 0.018f /* -35 dB */
#define FAINT_RISE 5
#define SOFT 0.1f
#define SOFT_RISE 2
#define CLIPPED 0.85f
#define CLIPPED_DB_PER_CELL 3 /* the longer a stroke clips, the harder it was */
#define ORDINARY_DB (-24)
#define HEAVINESS_SHARE 0.3f /* that each stroke has in it */
#define HEAVINESS_LASTS_S 10

#define ECHO_SHARE 0.25f /* of the first swing, that the swing back must reach */
#define EDGE_ECHO 0.35f  /* its time at the edge, over that at the centre */
#define ECHO_MARGIN_S 3e-4f

enum { RING_DELAY_CELLS = 8, MOST_EARLY_CELLS = 4, CLICK_CELLS = 3 };

static const struct tk_trigger_cell *cell_at(const struct tk_pad_trigger *trigger, unsigned count)
{
    return &trigger->cells[count % TK_TRIGGER_CELLS];
}

/* Cells from `first` until the signal times `sign` rises through a level; negative if it does not.
 */
static float crossing(const struct tk_pad_trigger *trigger, unsigned first, float sign, float level)
{
    for (unsigned i = 0; first + i != trigger->now; i++) {
        float before = sign * cell_at(trigger, first + i)->mean;
        float after = sign * cell_at(trigger, first + i + 1)->mean;
        if (before < level && after >= level)
            return (float)i + (level - before) / (after - before);
    }
    return -1;
}

/* The wave from the stick comes back from the hoop upside down, and the sooner the nearer to the
 * hoop it began. */
static float position_of(const struct tk_pad_trigger *trigger,
                         const struct tk_trigger_design *design)
{
    float swing = 0;
    for (unsigned i = 0; i < MOST_EARLY_CELLS; i++) {
        float mean = cell_at(trigger, trigger->onset + i)->mean;
        swing = fabsf(mean) > fabsf(swing) && mean * swing >= 0 ? mean : swing;
    }
    float sign = copysignf(1, swing);
    float out = crossing(trigger, trigger->onset - 2, sign, fabsf(swing) / 2);
    float back = crossing(trigger, trigger->onset - 2, -sign, ECHO_SHARE * fabsf(swing));
    if (out < 0 || back < out)
        return 0;
    float share = (back - out) * design->cell_s / design->centre_echo_s;
    return fminf(fmaxf((1 - share) / (1 - EDGE_ECHO), 0), 1);
}

static struct tk_onset measure(const struct tk_pad_trigger *trigger,
                               const struct tk_trigger_design *design)
{
    float rim = 0;
    for (unsigned i = trigger->onset; i != trigger->now + 1; i++)
        rim = fmaxf(rim, cell_at(trigger, i)->rim);
    bool on_rim = rim > RIM_SHARE * trigger->peak;
    return (struct tk_onset){
        .peak = trigger->peak,
        .rim = on_rim,
        .position = design->centre_echo_s > 0 && !on_rim ? position_of(trigger, design) : -1};
}

/* Of the stroke that has been scanned. */
static int cells_over(const struct tk_pad_trigger *trigger, float level)
{
    int count = 0;
    for (unsigned i = trigger->onset; i != trigger->now + 1; i++)
        count += cell_at(trigger, i)->size >= level;
    return count;
}

/* The further under the last stroke, the more it must stand out from what came just before. */
static bool is_stray(const struct tk_pad_trigger *trigger)
{
    float peak = trigger->peak;
    float rise = peak < FAINT * trigger->last_peak  ? FAINT_RISE
                 : peak < SOFT * trigger->last_peak ? SOFT_RISE
                                                    : 0;
    bool click = peak < FAINT && cells_over(trigger, ONSET_SHARE * peak) <= CLICK_CELLS;
    return click || peak < rise * trigger->ring_before ||
           peak < FAINT * tk_from_decibelsf(ORDINARY_DB + trigger->heaviness_db);
}

static void begin_scan(struct tk_pad_trigger *trigger, float size)
{
    trigger->scanning = true;
    trigger->peak = size;
    trigger->ring_before = trigger->ring;
    trigger->onset = trigger->now;
    while (trigger->now - trigger->onset < MOST_EARLY_CELLS &&
           cell_at(trigger, trigger->onset - 1)->size >= fmaxf(ONSET_SHARE * size, trigger->ring))
        trigger->onset--;
}

bool tk_trigger_step(struct tk_pad_trigger *trigger, const struct tk_trigger_design *design,
                     const struct tk_piezo *head, const struct tk_piezo *rim,
                     struct tk_onset *onset)
{
    float rim_size = design->rim_gain * rim->peak, size = fmaxf(head->peak, rim_size);
    trigger->cells[++trigger->now % TK_TRIGGER_CELLS] =
        (struct tk_trigger_cell){.size = size, .rim = rim_size, .mean = head->mean};
    trigger->ring = fmaxf(trigger->ring * design->keep,
                          cell_at(trigger, trigger->now - RING_DELAY_CELLS)->size);
    trigger->dead_s = fmaxf(trigger->dead_s - design->cell_s, 0);
    trigger->heaviness_db *= 1 - design->cell_s / HEAVINESS_LASTS_S;

    float least = fmaxf(design->threshold, RISE * trigger->ring);
    if (trigger->dead_s > 0)
        least = fmaxf(least, DEAD_RISE * trigger->last_peak);
    if (!trigger->scanning && ((head->peak > least && head->peak > tk_piezo_clear_level(head)) ||
                               (rim_size > least && rim->peak > tk_piezo_clear_level(rim))))
        begin_scan(trigger, size);
    if (!trigger->scanning)
        return false;

    trigger->peak = fmaxf(trigger->peak, size);
    while (cell_at(trigger, trigger->onset)->size < ONSET_SHARE * trigger->peak)
        trigger->onset++;
    float scanned_s = ((float)(trigger->now - trigger->onset) + 1.5f) * design->cell_s;
    if (scanned_s < fmaxf(SCAN_S, design->centre_echo_s + ECHO_MARGIN_S))
        return false;
    trigger->scanning = false;
    *onset = measure(trigger, design);
    return !is_stray(trigger);
}

void tk_trigger_accept(struct tk_pad_trigger *trigger)
{
    float clipped_db = CLIPPED_DB_PER_CELL * fmaxf((float)cells_over(trigger, CLIPPED) - 2, 0);
    float level_db = 20 * log10f(trigger->peak) + clipped_db;
    trigger->last_peak = tk_from_decibelsf(level_db);
    trigger->dead_s = DEAD_S;
    trigger->heaviness_db += HEAVINESS_SHARE * (level_db - ORDINARY_DB - trigger->heaviness_db);
}
