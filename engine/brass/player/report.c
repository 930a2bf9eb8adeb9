#include "engine/brass/player/report.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct page {
    char *text;
    size_t size;
};

__attribute__((format(printf, 2, 3))) static void add(struct page page, const char *format, ...)
{
    size_t used = strlen(page.text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(page.text + used, page.size - used, format, arguments);
    va_end(arguments);
}

static void add_name(struct page page, int note)
{
    static const char *const names[] = {"C",  "C#", "D",  "Eb", "E",  "F",
                                        "F#", "G",  "Ab", "A",  "Bb", "B"};
    add(page, "%s%d", names[note % 12], note / 12 - 1);
}

static void add_reach(struct page page, const struct tk_chart *chart, bool named)
{
    for (int note = chart->lowest; note <= chart->highest; note++) {
        if (!chart->notes[note].partial)
            continue;
        bool first = note == chart->lowest || !chart->notes[note - 1].partial;
        bool last = note == chart->highest || !chart->notes[note + 1].partial;
        if (!first && !last)
            continue;
        add(page, "%s", !first ? "-" : note == chart->lowest ? "" : ", ");
        if (named)
            add_name(page, note);
        else
            add(page, "%d", note);
    }
}

/* Such as "G4 1+2", or "A3 slide +150 mm" where the slide does more than tune. */
static void add_fingering(struct page page, const struct tk_chart *chart, int note)
{
    const struct tk_chart_note *entry = &chart->notes[note];
    add_name(page, note);
    const char *joint = " ";
    for (int i = 0; i < TK_MAX_VALVES; i++) {
        if (entry->valves >> i & 1) {
            add(page, "%s%d", joint, i + 1);
            joint = "+";
        }
    }
    float drawn_m = entry->slide_m - chart->series.home_m;
    if (fabsf(drawn_m) > 0.03f * entry->length_m)
        add(page, " slide %+.0f mm", 1000 * drawn_m);
    else if (!entry->valves)
        add(page, " open");
}

void tk_chart_report(const struct tk_chart *chart, char *text, size_t size)
{
    if (size == 0)
        return;
    struct page page = {.text = text, .size = size};
    text[0] = '\0';
    if (chart->unsupported) {
        add(page, "reaches no note: no resonance supports the lips, so they only buzz\n");
        return;
    }
    add(page, "reaches ");
    add_reach(page, chart, true);
    add(page, " (MIDI ");
    add_reach(page, chart, false);
    add(page, "); other notes move by octaves, or to the nearest\n");
    for (int partial = 1; partial <= chart->series.highest; partial++) {
        int count = 0;
        for (int note = chart->highest; note >= chart->lowest; note--) {
            if (chart->notes[note].partial != partial)
                continue;
            if (count++ == 0)
                add(page, "partial %d: ", partial);
            else
                add(page, ", ");
            add_fingering(page, chart, note);
        }
        if (count > 0)
            add(page, "\n");
    }
}
