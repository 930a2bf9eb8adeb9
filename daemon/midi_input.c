#include "daemon/midi_input.h"

#include <alsa/asoundlib.h>
#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wstrict-prototypes" /* RtMidi 6 has one such declaration */
#include <rtmidi_c.h>
#pragma GCC diagnostic pop

#include "daemon/clock.h"
#include "daemon/realtime.h"

/* The longest scheduling delay of RtMidi's thread that is compensated. */
#define MOST_LAG_S 0.02

struct tk_midi_input {
    RtMidiInPtr rtmidi;
    struct tk_event_queue *queue;
    int input;
    int priority;

    /* RtMidi's thread's. */
    double last_s;
    bool senders[UINT8_MAX + 1]; /* the sequencer clients that have sent something */
};

static _Thread_local struct tk_midi_input *input_of_thread; /* once it has had a message */
static _Thread_local uint8_t sender;                        /* of the event being decoded */

/* When a flood overruns a reader, the kernel throws its whole queue away, note-offs included, and
 * RtMidi only prints a line. So the call with which it reads passes through here on its way to
 * alsa-lib. */
int snd_seq_event_input_pending(snd_seq_t *seq, int fetch)
{
    static _Thread_local int (*next)(snd_seq_t *, int);
    if (!next)
        next = dlsym(RTLD_NEXT, "snd_seq_event_input_pending");
    int result = next(seq, fetch);
    if (result == -ENOSPC && input_of_thread)
        tk_event_queue_midi_release(input_of_thread->queue, input_of_thread->input);
    return result;
}

/* The client that an announcement says has stopped sending to this one; or -1. */
static int departed_client(snd_seq_t *seq, const snd_seq_event_t *event)
{
    if (event->type == SND_SEQ_EVENT_PORT_EXIT)
        return event->data.addr.client;
    bool unsubscribed = event->type == SND_SEQ_EVENT_PORT_UNSUBSCRIBED &&
                        event->data.connect.dest.client == snd_seq_client_id(seq);
    return unsubscribed ? event->data.connect.sender.client : -1;
}

/* RtMidi hides who sent an event, and drops clock, SysEx and announcements, so this call passes
 * through here too. Anything from a sender counts as activity for active sensing. A sender's exit
 * comes in order behind its last notes, and releases them. */
int snd_seq_event_input(snd_seq_t *seq, snd_seq_event_t **event)
{
    static _Thread_local int (*next)(snd_seq_t *, snd_seq_event_t **);
    if (!next)
        next = dlsym(RTLD_NEXT, "snd_seq_event_input");
    int result = next(seq, event);
    struct tk_midi_input *midi = input_of_thread;
    if (result == -ENOSPC && midi)
        tk_event_queue_midi_release(midi->queue, midi->input);
    if (result < 0)
        return result;
    sender = (*event)->source.client;
    if (!midi)
        return result;
    int departed = departed_client(seq, *event);
    if (departed >= 0 && midi->senders[departed]) {
        midi->senders[departed] = false;
        tk_event_queue_midi_gone(midi->queue, midi->input, tk_now());
    } else if (sender != SND_SEQ_CLIENT_SYSTEM) {
        tk_event_queue_midi(midi->queue, midi->input, NULL, 0, midi->last_s);
    }
    return result;
}

/* RtMidi gives the time since the last message by the kernel's stamps, which keep the spacing of
 * a burst however late this thread wakes. After a pause the clock is read afresh. */
static void on_message(double since_s, const unsigned char *bytes, size_t size, void *self)
{
    struct tk_midi_input *midi = self;
    double now_s = tk_now(), stamped_s = midi->last_s + since_s;
    bool in_burst = since_s >= 0 && since_s < MOST_LAG_S && now_s - stamped_s < MOST_LAG_S;
    midi->last_s = in_burst ? fmin(stamped_s, now_s) : now_s;
    tk_event_queue_midi(midi->queue, midi->input, bytes, size, midi->last_s);
    if (!input_of_thread && midi->priority > 0) /* the kernel keeps only 200 events for it */
        tk_realtime_promote(pthread_self(), midi->priority);
    input_of_thread = midi;
    midi->senders[sender] = true;
}

/* RtMidi numbers ports by their place in a list, and ends their names with their addresses. */
static void open_port(RtMidiInPtr rtmidi, int client, int port)
{
    char ending[32];
    snprintf(ending, sizeof ending, " %d:%d", client, port);
    unsigned count = rtmidi_get_port_count(rtmidi);
    for (unsigned i = 0; i < count; i++) {
        char name[256] = "";
        int size = sizeof name;
        rtmidi_get_port_name(rtmidi, i, name, &size);
        const char *last_word = strrchr(name, ' ');
        if (last_word && strcmp(last_word, ending) == 0) {
            rtmidi_open_port(rtmidi, i, "midi_in");
            return;
        }
    }
    rtmidi->ok = false;
}

/* The wrapper's `msg` points into a destroyed exception, and is never read. */
struct tk_midi_input *tk_midi_input_open(struct tk_event_queue *queue, int input,
                                         const char *own_name, int client, int port, int priority)
{
    struct tk_midi_input *midi = malloc(sizeof *midi);
    if (!midi)
        return NULL;
    RtMidiInPtr rtmidi = rtmidi_in_create(RTMIDI_API_LINUX_ALSA, own_name, 1);
    *midi = (struct tk_midi_input){
        .rtmidi = rtmidi, .queue = queue, .input = input, .priority = priority};
    if (rtmidi->ok) {
        rtmidi_in_ignore_types(rtmidi, false, true, false);
        rtmidi_in_set_callback(rtmidi, on_message, midi);
        if (client < 0)
            rtmidi_open_virtual_port(rtmidi, "midi_in");
        else
            open_port(rtmidi, client, port);
    }
    if (rtmidi->ok)
        return midi;
    tk_midi_input_close(midi);
    return NULL;
}

void tk_midi_input_close(struct tk_midi_input *midi)
{
    if (midi->rtmidi->ptr)
        rtmidi_close_port(midi->rtmidi); /* ends the thread, which freeing alone does too late */
    rtmidi_in_free(midi->rtmidi);
    tk_event_queue_midi_gone(midi->queue, midi->input, tk_now());
    free(midi);
}
