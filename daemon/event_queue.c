#include "daemon/event_queue.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "daemon/held_notes.h"
#include "daemon/midi_parser.h"
#include "engine/base/memory.h"
#include "engine/base/queue.h"
#include "engine/control/coalescing.h"
#include "engine/load/sysex.h"
#include "engine/model/params.h"

enum {
    /* After the MIDI inputs' FIFOs: one for immediate OSC events, and three for timed ones. */
    IMMEDIATE_FIFO = TK_MIDI_INPUTS,
    FIFOS = IMMEDIATE_FIFO + 4,

    LARGE_FIFO = 4096, /* items: more than JACK's port holds in a cycle */
    SMALL_FIFO = 1024,
    FIFO_QUOTA = 256, /* events per FIFO and block; a group may overshoot */
    DENSE = 64,       /* events per FIFO and block at which coalescing starts */
    LOOK_BACK = 32,   /* how far back coalescing searches */
};

/* Active sensing comes at least every 0.3 s; twice that without a byte means a pulled cable. */
#define SENSING_TIMEOUT_S 0.6

struct item {
    struct tk_event event;
    int following; /* items that belong to the same group */
    double sent_s, due_s;
};

struct fifo {
    struct tk_queue *ring;
    unsigned capacity;

    /* The sender's. */
    struct tk_midi_parser parser;
    struct tk_sysex_reader sysex;
    struct tk_held_notes held;
    double last_due_s;

    atomic_bool needs_release; /* note-offs may have been lost */
    atomic_bool sensing, active;

    /* The audio thread's. */
    struct item head;
    bool has_head;
    double quiet_s;
};

struct tk_event_queue {
    struct fifo fifos[FIFOS];
    double drop_onsets_before_s; /* onsets sent before this are dropped */
    double panic_s;              /* and so are timed ones sent before this */
    int first_fifo;              /* rotates, so that a flood cannot starve a FIFO */
    struct tk_event run[TK_BLOCK_EVENTS], events[TK_BLOCK_EVENTS];
};

struct window {
    double now_s, rate_hz;
    int frames;
};

struct tk_event_queue *tk_event_queue_new(void)
{
    struct tk_event_queue *queue = tk_allocate(1, sizeof *queue);
    for (int i = 0; queue && i < FIFOS; i++) {
        struct fifo *fifo = &queue->fifos[i];
        fifo->capacity = i == TK_BACKEND_MIDI || i == IMMEDIATE_FIFO ? LARGE_FIFO : SMALL_FIFO;
        fifo->ring = tk_queue_new(sizeof(struct item), fifo->capacity);
        if (!fifo->ring) {
            tk_event_queue_free(queue);
            return NULL;
        }
    }
    return queue;
}

void tk_event_queue_free(struct tk_event_queue *queue)
{
    for (int i = 0; queue && i < FIFOS; i++)
        tk_queue_free(queue->fifos[i].ring);
    free(queue);
}

static bool is_onset(const struct tk_event *event)
{
    if (event->type == TK_EVENT_MIDI)
        return (event->midi[0] & 0xf0) == TK_MIDI_NOTE_ON && event->midi[2] > 0;
    if (event->type == TK_EVENT_CLICK)
        return true;
    return event->type == TK_EVENT_PARAM &&
           (tk_params[event->param].kind == TK_STROKE ||
            (event->param == TK_P_NOTE && event->arguments[1] > 0));
}

/* The producers */

static void send_midi(struct fifo *fifo, const struct tk_event *event, double due_s)
{
    if (is_onset(event) && tk_queue_count(fifo->ring) > fifo->capacity / 8 * 7)
        return;
    tk_held_notes_track(&fifo->held, event);
    struct item item = {.event = *event, .following = 0, .sent_s = due_s, .due_s = due_s};
    if (!tk_queue_push(fifo->ring, &item))
        fifo->needs_release = true;
}

/* Where the events of a system exclusive message go. */
struct sysex_sender {
    struct fifo *fifo;
    uint8_t source;
    double due_s;
};

static void send_sysex(void *argument, struct tk_event event)
{
    const struct sysex_sender *sender = argument;
    event.source = sender->source;
    send_midi(sender->fifo, &event, sender->due_s);
}

void tk_event_queue_midi(struct tk_event_queue *queue, int input, const uint8_t *bytes, size_t size,
                         double due_s)
{
    struct fifo *fifo = &queue->fifos[input];
    struct tk_event event = {.type = TK_EVENT_MIDI, .source = input};
    struct sysex_sender sender = {.fifo = fifo, .source = input, .due_s = due_s};
    fifo->active = true;
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] == TK_MIDI_SENSING)
            fifo->sensing = true;
        tk_sysex_read(&fifo->sysex, bytes[i], send_sysex, &sender);
        if (tk_midi_parse(&fifo->parser, bytes[i], event.midi))
            send_midi(fifo, &event, due_s);
    }
}

void tk_event_queue_midi_gone(struct tk_event_queue *queue, int input, double due_s)
{
    struct fifo *fifo = &queue->fifos[input];
    fifo->parser = (struct tk_midi_parser){0};
    fifo->sensing = fifo->sysex.open = false;
    send_midi(fifo, &(struct tk_event){.type = TK_EVENT_SOURCE_GONE, .source = input}, due_s);
}

void tk_event_queue_midi_lost(struct tk_event_queue *queue, int input, double due_s)
{
    struct fifo *fifo = &queue->fifos[input];
    struct tk_event release = {.type = TK_EVENT_MIDI, .source = input};
    while (tk_held_notes_take_release(&fifo->held, release.midi))
        send_midi(fifo, &release, due_s);
}

void tk_event_queue_midi_release(struct tk_event_queue *queue, int input)
{
    queue->fifos[input].needs_release = true;
}

bool tk_event_queue_backing(struct tk_event_queue *queue, struct tk_event event, double now_s,
                            double due_s)
{
    event.source = TK_BACKING_SOURCE;
    return tk_queue_push(queue->fifos[TK_BACKING_SOURCE].ring,
                         &(struct item){.event = event, .sent_s = now_s, .due_s = due_s});
}

/* A FIFO plays in order, so a timed event goes to the first whose last event is no later; failing
 * that, to the one that delays it least. */
static struct fifo *timed_fifo(struct tk_event_queue *queue, double due_s)
{
    struct fifo *best = &queue->fifos[IMMEDIATE_FIFO + 1];
    for (struct fifo *fifo = best; fifo < queue->fifos + FIFOS; fifo++) {
        if (fifo->last_due_s <= due_s)
            return fifo;
        if (fifo->last_due_s < best->last_due_s)
            best = fifo;
    }
    return best;
}

bool tk_event_queue_push(struct tk_event_queue *queue, const struct tk_event *events, int count,
                         double now_s, double due_s)
{
    struct fifo *fifo = due_s > now_s ? timed_fifo(queue, due_s) : &queue->fifos[IMMEDIATE_FIFO];
    if (count >= TK_BLOCK_EVENTS || tk_queue_count(fifo->ring) + count > fifo->capacity)
        return false;
    due_s = fmax(due_s, now_s);
    fifo->last_due_s = fmax(fifo->last_due_s, due_s);
    for (int i = 0; i < count; i++)
        tk_queue_push(fifo->ring, &(struct item){.event = events[i],
                                                 .following = count - 1 - i,
                                                 .sent_s = now_s,
                                                 .due_s = due_s});
    return true;
}

/* The audio thread */

static bool peek(struct fifo *fifo)
{
    if (!fifo->has_head)
        fifo->has_head = tk_queue_pop(fifo->ring, &fifo->head);
    return fifo->has_head;
}

/* Overwrites the previous value of the same controller, unless a note lies between them. */
static bool coalesce(struct tk_event *run, int count, struct tk_event event)
{
    uint32_t own = count >= DENSE ? tk_coalescer_identity(&event) : 0;
    for (int i = count - 1; own && i >= count - LOOK_BACK; i--) {
        uint32_t other = tk_coalescer_identity(&run[i]);
        if (!other)
            break;
        if (other == own) {
            event.frame = run[i].frame;
            run[i] = event;
            return true;
        }
    }
    return false;
}

static bool is_unwanted(const struct tk_event_queue *queue, const struct item *onset,
                        const struct window *window)
{
    double late_s = window->now_s - window->frames / window->rate_hz - onset->due_s;
    bool timed = onset->due_s > onset->sent_s;
    return late_s > TK_STALE_S || onset->sent_s < queue->drop_onsets_before_s ||
           (timed && onset->sent_s < queue->panic_s);
}

static int place(struct tk_event_queue *queue, int count, const struct item *item,
                 const struct window *window)
{
    struct tk_event event = item->event;
    double age_s = window->now_s - item->due_s;
    if (is_onset(&event) && is_unwanted(queue, item, window))
        return count;
    if (event.type == TK_EVENT_PARAM && event.param == TK_P_PANIC)
        queue->panic_s = item->sent_s;
    double earliest = count > 0 ? queue->run[count - 1].frame : 0;
    double frame = round(window->frames - age_s * window->rate_hz);
    event.frame = (uint32_t)fmin(fmax(frame, earliest), window->frames - 1);
    if (!coalesce(queue->run, count, event))
        queue->run[count++] = event;
    return count;
}

/* Moves a FIFO's due events to `run`, in whole groups. Returns how many. */
static int take(struct tk_event_queue *queue, struct fifo *fifo, int room,
                const struct window *window)
{
    int count = 0;
    for (unsigned seen = 0; seen < fifo->capacity && count < FIFO_QUOTA && peek(fifo);) {
        int size = fifo->head.following + 1;
        if (fifo->head.due_s >= window->now_s || count + size > room ||
            (int)tk_queue_count(fifo->ring) < size - 1)
            break;
        for (int i = 0; i < size && peek(fifo); i++, seen++) {
            count = place(queue, count, &fifo->head, window);
            fifo->has_head = false;
        }
    }
    return count;
}

/* Whether a MIDI input's notes must be released: an active-sensing timeout, or lost events. */
static bool must_release(struct fifo *fifo, const struct window *window)
{
    fifo->quiet_s += window->frames / window->rate_hz;
    if (fifo->active && atomic_exchange(&fifo->active, false))
        fifo->quiet_s = 0;
    if (fifo->quiet_s > SENSING_TIMEOUT_S && fifo->sensing) {
        fifo->sensing = false;
        return true;
    }
    /* Only once all that came before the loss has been played. */
    return fifo->needs_release && !peek(fifo) && atomic_exchange(&fifo->needs_release, false);
}

static void merge(struct tk_event *events, int count, const struct tk_event *run, int run_count)
{
    for (int to = count + run_count - 1; run_count > 0; to--)
        if (count > 0 && events[count - 1].frame > run[run_count - 1].frame)
            events[to] = events[--count];
        else
            events[to] = run[--run_count];
}

int tk_event_queue_pop_block(struct tk_event_queue *queue, double now_s, int frames, double rate_hz,
                             const struct tk_event **events)
{
    const struct window window = {.now_s = now_s, .rate_hz = rate_hz, .frames = frames};
    int count = 0;
    for (int i = 0; i < FIFOS && count < TK_BLOCK_EVENTS; i++) {
        int index = (queue->first_fifo + i) % FIFOS;
        struct fifo *fifo = &queue->fifos[index];
        int taken = take(queue, fifo, TK_BLOCK_EVENTS - count - 1, &window);
        if (index < TK_MIDI_INPUTS && must_release(fifo, &window))
            queue->run[taken++] = (struct tk_event){
                .frame = frames - 1, .type = TK_EVENT_SOURCE_GONE, .source = index};
        merge(queue->events, count, queue->run, taken);
        count += taken;
    }
    queue->first_fifo = count > FIFO_QUOTA ? (queue->first_fifo + 1) % FIFOS : 0;
    *events = queue->events;
    return count;
}

bool tk_event_queue_has_pushed(struct tk_event_queue *queue)
{
    for (int i = IMMEDIATE_FIFO; i < FIFOS; i++)
        if (peek(&queue->fifos[i]))
            return true;
    return false;
}

void tk_event_queue_drop_pushed(struct tk_event_queue *queue)
{
    for (struct fifo *fifo = &queue->fifos[IMMEDIATE_FIFO]; fifo < queue->fifos + FIFOS; fifo++)
        while (peek(fifo))
            fifo->has_head = false;
}

void tk_event_queue_drop_onsets(struct tk_event_queue *queue, double now_s)
{
    queue->drop_onsets_before_s = now_s;
}
