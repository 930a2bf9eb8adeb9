/* Looking things up in a chart. chart_make.c makes it. */
#include "engine/brass/player/chart.h"

#include "engine/dsp/units.h"

float tk_chart_slide(const struct tk_chart *chart, int note, float hz)
{
    const struct tk_chart_note *entry = &chart->notes[note];
    return entry->slide_m + entry->length_m * (entry->hz / hz - 1);
}

/* In semitones, by which the slide is too short to take a note to a pitch. */
static float shortfall(const struct tk_chart *chart, int note, float pitch)
{
    float slide_m = tk_chart_slide(chart, note, tk_note_to_hzf(pitch));
    return tk_series_overtravel(&chart->series, slide_m, chart->notes[note].length_m);
}

int tk_chart_nearest(const struct tk_chart *chart, float pitch)
{
    pitch = fminf(fmaxf(pitch, (float)chart->lowest), (float)chart->highest);
    int below = (int)floorf(pitch), above = (int)ceilf(pitch);
    while (!chart->notes[below].partial)
        below--;
    while (!chart->notes[above].partial)
        above++;
    float from_below = pitch - (float)below + 10 * shortfall(chart, below, pitch);
    float from_above = (float)above - pitch + 10 * shortfall(chart, above, pitch);
    return from_below <= from_above ? below : above;
}

static bool reaches(const struct tk_chart *chart, float pitch)
{
    int note = tk_chart_nearest(chart, pitch);
    float away = fabsf(pitch - (float)note);
    return away < 0.2f || (away < 0.99f && shortfall(chart, note, pitch) < 0.15f);
}

float tk_chart_fold(const struct tk_chart *chart, float pitch)
{
    pitch += 12 * fmaxf(0, ceilf(((float)chart->lowest - 1 - pitch) / 12));
    pitch -= 12 * fmaxf(0, ceilf((pitch - (float)chart->highest - 1) / 12));
    static const float octaves[] = {0, 12, -12, 24, -24, 36, -36};
    for (size_t i = 0; i < sizeof octaves / sizeof *octaves; i++)
        if (reaches(chart, pitch + octaves[i]))
            return pitch + octaves[i];
    return (float)tk_chart_nearest(chart, pitch);
}

struct tk_lip_setting tk_lip_setting_blend(const struct tk_lip_setting *from,
                                           const struct tk_lip_setting *to, float share)
{
    return (struct tk_lip_setting){
        .conductance = from->conductance + share * (to->conductance - from->conductance),
        .gap = from->gap + share * (to->gap - from->gap),
        .drive = from->drive + share * (to->drive - from->drive),
        .stiffening = from->stiffening + share * (to->stiffening - from->stiffening),
        .damping = from->damping + share * (to->damping - from->damping),
        .gain = from->gain + share * (to->gain - from->gain),
    };
}

struct tk_lip_setting tk_chart_lips(const struct tk_chart_note *note, float loudness)
{
    float place = fminf(fmaxf(loudness, 0), 1) * (TK_CHART_DYNAMICS - 1);
    int below = (int)fminf(place, TK_CHART_DYNAMICS - 2);
    return tk_lip_setting_blend(&note->lips[below], &note->lips[below + 1], place - (float)below);
}
