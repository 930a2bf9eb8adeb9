#include "daemon/inbox.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "daemon/midi_parser.h"
#include "engine/base/memory.h"
#include "engine/base/queue.h"
#include "engine/control/coalescing.h"
#include "engine/model/params.h"

enum {
    /* After the MIDI inputs: one lane for what is due at once, and some for what is due later. */
    PROMPT_LANE = TK_MIDI_INPUTS,
    LANES = PROMPT_LANE + 4,

    WIDE_LANE = 4096, /* items: more than JACK's port holds in a cycle */
    NARROW_LANE = 1024,
    LANE_QUOTA = 256, /* events of one lane in one block, but for the rest of a group */
    DENSE = 64,       /* events of one lane in one block, from which on they are thinned */
    LOOK_BACK = 32,   /* how many controllers of a flood can be told apart */
};

/* A sender of active sensing speaks every 0.3 s, so this much silence is a pulled cable. */
#define SENSING_TIMEOUT_S 0.6

struct item {
    struct tk_event event;
    int following; /* items that belong to the same group */
    double sent_s, due_s;
};

struct lane {
    struct tk_queue *ring;
    unsigned capacity;

    /* The sender's. */
    struct tk_midi_parser parser;
    double last_due_s;

    atomic_bool orphaned; /* it may hold notes whose ends were lost */
    atomic_bool sensing, spoke;

    /* The audio thread's. */
    struct item head;
    bool has_head;
    double quiet_s;
};

struct tk_inbox {
    struct lane lanes[LANES];
    double deaf_until_s; /* onsets sent before this are dropped */
    double panic_s;      /* and so are timed ones sent before this */
    int first_lane;      /* goes round, so that floods cannot shut a lane out */
    struct tk_event run[TK_BLOCK_EVENTS], events[TK_BLOCK_EVENTS];
};

struct window {
    double now_s, rate_hz;
    int frames;
};

struct tk_inbox *tk_inbox_new(void)
{
    struct tk_inbox *inbox = tk_allocate(1, sizeof *inbox);
    for (int i = 0; inbox && i < LANES; i++) {
        struct lane *lane = &inbox->lanes[i];
        lane->capacity = i == TK_BACKEND_MIDI || i == PROMPT_LANE ? WIDE_LANE : NARROW_LANE;
        lane->ring = tk_queue_new(sizeof(struct item), lane->capacity);
        if (!lane->ring) {
            tk_inbox_free(inbox);
            return NULL;
        }
    }
    return inbox;
}

void tk_inbox_free(struct tk_inbox *inbox)
{
    for (int i = 0; inbox && i < LANES; i++)
        tk_queue_free(inbox->lanes[i].ring);
    free(inbox);
}

static bool is_onset(const struct tk_event *event)
{
    if (event->type == TK_EVENT_MIDI)
        return (event->midi[0] & 0xf0) == TK_MIDI_NOTE_ON && event->midi[2] > 0;
    return event->type == TK_EVENT_PARAM &&
           (tk_params[event->param].kind == TK_STROKE ||
            (event->param == TK_P_NOTE && event->arguments[1] > 0));
}

/* The senders */

static void send_midi(struct lane *lane, const struct tk_event *event, double due_s)
{
    if (is_onset(event) && tk_queue_count(lane->ring) > lane->capacity / 8 * 7)
        return;
    struct item item = {*event, 0, due_s, due_s};
    if (!tk_queue_push(lane->ring, &item))
        lane->orphaned = true;
}

void tk_inbox_midi(struct tk_inbox *inbox, int input, const uint8_t *bytes, size_t size,
                   double due_s)
{
    struct lane *lane = &inbox->lanes[input];
    struct tk_event event = {.type = TK_EVENT_MIDI, .source = input};
    lane->spoke = true;
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] == TK_MIDI_SENSING)
            lane->sensing = true;
        if (tk_midi_parse(&lane->parser, bytes[i], event.midi))
            send_midi(lane, &event, due_s);
    }
}

void tk_inbox_midi_gone(struct tk_inbox *inbox, int input, double due_s)
{
    struct lane *lane = &inbox->lanes[input];
    lane->parser = (struct tk_midi_parser){0};
    lane->sensing = false;
    send_midi(lane, &(struct tk_event){.type = TK_EVENT_SOURCE_GONE, .source = input}, due_s);
}

void tk_inbox_midi_let_go(struct tk_inbox *inbox, int input)
{
    inbox->lanes[input].orphaned = true;
}

/* A lane is played in order, so a timed event takes the first one that it would not wait in, or
 * else the one that it would wait least in. */
static struct lane *timed_lane(struct tk_inbox *inbox, double due_s)
{
    struct lane *best = &inbox->lanes[PROMPT_LANE + 1];
    for (struct lane *lane = best; lane < inbox->lanes + LANES; lane++) {
        if (lane->last_due_s <= due_s)
            return lane;
        if (lane->last_due_s < best->last_due_s)
            best = lane;
    }
    return best;
}

bool tk_inbox_push(struct tk_inbox *inbox, const struct tk_event *events, int count, double now_s,
                   double due_s)
{
    struct lane *lane = due_s > now_s ? timed_lane(inbox, due_s) : &inbox->lanes[PROMPT_LANE];
    if (count >= TK_BLOCK_EVENTS || tk_queue_count(lane->ring) + count > lane->capacity)
        return false;
    due_s = fmax(due_s, now_s);
    lane->last_due_s = fmax(lane->last_due_s, due_s);
    for (int i = 0; i < count; i++)
        tk_queue_push(lane->ring, &(struct item){events[i], count - 1 - i, now_s, due_s});
    return true;
}

/* The audio thread */

static bool peek(struct lane *lane)
{
    if (!lane->has_head)
        lane->has_head = tk_queue_pop(lane->ring, &lane->head);
    return lane->has_head;
}

/* Puts a value in the place of the last one of its control, unless a note lies between them. */
static bool supersede(struct tk_event *run, int count, struct tk_event event)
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

static bool is_unwanted(const struct tk_inbox *inbox, const struct item *onset,
                        const struct window *window)
{
    double late_s = window->now_s - window->frames / window->rate_hz - onset->due_s;
    bool timed = onset->due_s > onset->sent_s;
    return late_s > TK_STALE_S || onset->sent_s < inbox->deaf_until_s ||
           (timed && onset->sent_s < inbox->panic_s);
}

static int place(struct tk_inbox *inbox, int count, const struct item *item,
                 const struct window *window)
{
    struct tk_event event = item->event;
    double age_s = window->now_s - item->due_s;
    if (is_onset(&event) && is_unwanted(inbox, item, window))
        return count;
    if (event.type == TK_EVENT_PARAM && event.param == TK_P_PANIC)
        inbox->panic_s = item->sent_s;
    double earliest = count > 0 ? inbox->run[count - 1].frame : 0;
    double frame = round(window->frames - age_s * window->rate_hz);
    event.frame = (uint32_t)fmin(fmax(frame, earliest), window->frames - 1);
    if (!supersede(inbox->run, count, event))
        inbox->run[count++] = event;
    return count;
}

/* Moves a lane's due events to the run, in whole groups. Returns how many. */
static int take(struct tk_inbox *inbox, struct lane *lane, int room, const struct window *window)
{
    int count = 0;
    for (unsigned seen = 0; seen < lane->capacity && count < LANE_QUOTA && peek(lane);) {
        int size = lane->head.following + 1;
        if (lane->head.due_s >= window->now_s || count + size > room ||
            (int)tk_queue_count(lane->ring) < size - 1)
            break;
        for (int i = 0; i < size && peek(lane); i++, seen++) {
            count = place(inbox, count, &lane->head, window);
            lane->has_head = false;
        }
    }
    return count;
}

/* Whether a MIDI input may have notes that nothing will end. */
static bool must_let_go(struct lane *lane, const struct window *window)
{
    lane->quiet_s += window->frames / window->rate_hz;
    if (lane->spoke && atomic_exchange(&lane->spoke, false))
        lane->quiet_s = 0;
    if (lane->quiet_s > SENSING_TIMEOUT_S && lane->sensing) {
        lane->sensing = false;
        return true;
    }
    /* Only once all that came before the loss has been played. */
    return lane->orphaned && !peek(lane) && atomic_exchange(&lane->orphaned, false);
}

static void merge(struct tk_event *events, int count, const struct tk_event *run, int run_count)
{
    for (int to = count + run_count - 1; run_count > 0; to--)
        if (count > 0 && events[count - 1].frame > run[run_count - 1].frame)
            events[to] = events[--count];
        else
            events[to] = run[--run_count];
}

int tk_inbox_gather(struct tk_inbox *inbox, double now_s, int frames, double rate_hz,
                    const struct tk_event **events)
{
    const struct window window = {now_s, rate_hz, frames};
    int count = 0;
    for (int i = 0; i < LANES && count < TK_BLOCK_EVENTS; i++) {
        int index = (inbox->first_lane + i) % LANES;
        struct lane *lane = &inbox->lanes[index];
        int taken = take(inbox, lane, TK_BLOCK_EVENTS - count - 1, &window);
        if (index < TK_MIDI_INPUTS && must_let_go(lane, &window))
            inbox->run[taken++] = (struct tk_event){
                .frame = frames - 1, .type = TK_EVENT_SOURCE_GONE, .source = index};
        merge(inbox->events, count, inbox->run, taken);
        count += taken;
    }
    inbox->first_lane = count > LANE_QUOTA ? (inbox->first_lane + 1) % LANES : 0;
    *events = inbox->events;
    return count;
}

void tk_inbox_drop_pushed(struct tk_inbox *inbox)
{
    for (struct lane *lane = &inbox->lanes[PROMPT_LANE]; lane < inbox->lanes + LANES; lane++)
        while (peek(lane))
            lane->has_head = false;
}

void tk_inbox_drop_onsets(struct tk_inbox *inbox, double now_s)
{
    inbox->deaf_until_s = now_s;
}
