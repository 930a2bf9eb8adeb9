#include "cli/summary.h"

#include <stdarg.h>
#include <stdio.h>

#include "engine/load/warning.h"

enum { MOST_ITEMS = 8 }; /* named in one line */

struct summary {
    const char *input;
    bool begun;
};

__attribute__((format(printf, 2, 3))) static void say(struct summary *summary, const char *format,
                                                      ...)
{
    if (!summary->begun)
        tk_warn((struct tk_place){.file = summary->input}, "not all was played as written:");
    summary->begun = true;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
}

static const char *plural(unsigned count)
{
    return count == 1 ? "" : "s";
}

/* The counts are by part, or if there is no rig, by a number from `first`. */
struct line {
    const char *kind, *what, *before_item;
    const unsigned *counts;
    int count, first;
    const struct tk_rig *rig;
};

static void say_line(struct summary *summary, struct line line)
{
    unsigned total = 0;
    for (int i = 0; i < line.count; i++)
        total += line.counts[i];
    if (!total)
        return;
    say(summary, "  %s: %u note%s %s (", line.kind, total, plural(total), line.what);
    for (int i = 0, items = 0; i < line.count && items <= MOST_ITEMS; i++) {
        if (!line.counts[i])
            continue;
        say(summary, "%s", items++ ? ", " : "");
        if (items > MOST_ITEMS)
            say(summary, "and more");
        else if (line.rig)
            say(summary, "%s: %u", line.rig->targets[line.rig->parts[i].target].name,
                line.counts[i]);
        else
            say(summary, "%s %d: %u", line.before_item, line.first + i, line.counts[i]);
    }
    say(summary, ")\n");
}

void tk_summary_print(const char *input, const struct tk_rig *rig,
                      const struct tk_sequence *sequence, const struct tk_tally *tally)
{
    struct summary summary = {.input = input};
    say_line(&summary, (struct line){.kind = "folded",
                                     .what = "moved by octaves into reach",
                                     .counts = tally->folded,
                                     .count = rig->part_count,
                                     .rig = rig});
    say_line(&summary, (struct line){.kind = "stolen",
                                     .what = "cut short for lack of `voices`",
                                     .counts = tally->stolen,
                                     .count = rig->part_count,
                                     .rig = rig});
    say_line(&summary, (struct line){.kind = "unmapped",
                                     .what = "for which the kit has no piece",
                                     .before_item = "note",
                                     .counts = tally->unmapped,
                                     .count = 128});
    say_line(&summary, (struct line){.kind = "ignored",
                                     .what = "for which the rig has no instrument",
                                     .before_item = "program",
                                     .counts = tally->silenced,
                                     .count = 128,
                                     .first = 1});
    if (tally->unrouted)
        say(&summary, "  ignored: %u note%s on channels that play no part\n", tally->unrouted,
            plural(tally->unrouted));
    if (tally->unknown_sysex)
        say(&summary, "  ignored: %u SysEx message%s\n", tally->unknown_sysex,
            plural(tally->unknown_sysex));
    if (sequence->steady_breaths)
        say(&summary,
            "  ignored: a CC2 that never changes, on %d channel%s; velocities set the dynamics\n",
            sequence->steady_breaths, plural((unsigned)sequence->steady_breaths));
    if (sequence->shares_ports)
        say(&summary, "  ignored: ports after the first %d, which share the last one's channels\n",
            TK_MIDI_PORTS);
}
