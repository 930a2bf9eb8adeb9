#include "osc/loop_filter.h"

#include <math.h>
#include <stddef.h>

#include "engine/model/params.h"

#define ROUND_TRIP_S 2.0
#define TOLERANCE (1.0f / 127) /* of the range, for a device that rounds to MIDI's steps */

/* A user may hit a value that we just sent by chance. After this many matches in a row, the client
 * is taken to echo. */
enum { ECHO_STREAK = 3 };

static float second_value(const struct tk_event *event)
{
    return event->param == TK_P_BLOW ? event->arguments[1] : 0;
}

void tk_loop_filter_add_sent(struct tk_loop_filter *loop_filter, const struct tk_event *sent,
                             double now)
{
    loop_filter->sent[loop_filter->next] =
        (struct tk_sent){.until = now + ROUND_TRIP_S,
                         .target = sent->target,
                         .param = sent->param,
                         .values = {sent->arguments[0], second_value(sent)},
                         .touched = false};
    loop_filter->next = (loop_filter->next + 1) % TK_LOOP_FILTER_SIZE;
}

/* Newest first. Null after the last one that is recent enough to come back. */
static struct tk_sent *recent(struct tk_loop_filter *loop_filter, int age, double now)
{
    int at = (loop_filter->next - 1 - age + TK_LOOP_FILTER_SIZE) % TK_LOOP_FILTER_SIZE;
    return age < TK_LOOP_FILTER_SIZE && loop_filter->sent[at].until > now ? &loop_filter->sent[at]
                                                                          : NULL;
}

static bool same_control(const struct tk_sent *sent, const struct tk_event *heard)
{
    return sent->target == heard->target && sent->param == heard->param;
}

static bool same_values(const struct tk_sent *sent, const struct tk_event *heard)
{
    float tolerance = TOLERANCE * (tk_params[heard->param].most - tk_params[heard->param].least);
    return fabsf(sent->values[0] - heard->arguments[0]) <= tolerance &&
           fabsf(sent->values[1] - second_value(heard)) <= tolerance;
}

static void mark_touched(struct tk_loop_filter *loop_filter, const struct tk_event *heard,
                         bool touched, double now)
{
    struct tk_sent *sent;
    for (int age = 0; (sent = recent(loop_filter, age, now)); age++)
        if (same_control(sent, heard))
            sent->touched = touched;
}

/* After a user's own move, one matching value is let through: a valve goes down, then back up to
 * the 0 that we sent. One pass per move cannot sustain a loop. */
bool tk_loop_filter_is_echo(struct tk_loop_filter *loop_filter, const struct tk_event *heard,
                            double now)
{
    const struct tk_sent *sent;
    int age = 0;
    while ((sent = recent(loop_filter, age, now)) &&
           !(same_control(sent, heard) && same_values(sent, heard)))
        age++;
    bool by_hand = !sent || sent->touched;
    mark_touched(loop_filter, heard, !sent, now);
    if (loop_filter->streak == ECHO_STREAK)
        return !by_hand;
    loop_filter->streak = by_hand ? 0 : loop_filter->streak + 1;
    return false;
}
