#include "osc/echo.h"

#include <math.h>
#include <stddef.h>

#include "engine/model/params.h"

#define ROUND_TRIP_S 2.0
#define TOLERANCE (1.0f / 127) /* of the range, for a device that rounds to MIDI's steps */

/* A hand may land on a value that we have just sent, but hardly so many times running. Once it has
 * happened, the client is known to echo. */
enum { PROOF = 3 };

static float second_value(const struct tk_event *event)
{
    return event->param == TK_P_BLOW ? event->arguments[1] : 0;
}

void tk_echoes_remember(struct tk_echoes *echoes, const struct tk_event *sent, double now)
{
    echoes->sent[echoes->next] = (struct tk_sent){now + ROUND_TRIP_S,
                                                  sent->target,
                                                  sent->param,
                                                  {sent->arguments[0], second_value(sent)},
                                                  false};
    echoes->next = (echoes->next + 1) % TK_ECHO_MEMORY;
}

/* Newest first. Null after the last one that is recent enough to come back. */
static struct tk_sent *recent(struct tk_echoes *echoes, int age, double now)
{
    int at = (echoes->next - 1 - age + TK_ECHO_MEMORY) % TK_ECHO_MEMORY;
    return age < TK_ECHO_MEMORY && echoes->sent[at].until > now ? &echoes->sent[at] : NULL;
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

static void mark_touched(struct tk_echoes *echoes, const struct tk_event *heard, bool touched,
                         double now)
{
    struct tk_sent *sent;
    for (int age = 0; (sent = recent(echoes, age, now)); age++)
        if (same_control(sent, heard))
            sent->touched = touched;
}

/* A hand that is on a control may take it anywhere next: a valve goes down, and then up to the 0
 * that we sent. So each move of a hand lets one match pass, which is too few to keep a loop alive.
 */
bool tk_echoes_recognise(struct tk_echoes *echoes, const struct tk_event *heard, double now)
{
    const struct tk_sent *sent;
    int age = 0;
    while ((sent = recent(echoes, age, now)) &&
           !(same_control(sent, heard) && same_values(sent, heard)))
        age++;
    bool by_hand = !sent || sent->touched;
    mark_touched(echoes, heard, !sent, now);
    if (echoes->streak == PROOF)
        return !by_hand;
    echoes->streak = by_hand ? 0 : echoes->streak + 1;
    return false;
}
