/* The song is read whole, and its events are queued a little ahead with their times. It plays on
 * the ports after the first, so that its programs and controllers never touch the player's. */
#include "daemon/backing.h"

#include <dirent.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "daemon/clock.h"
#include "daemon/log.h"
#include "engine/load/midi_file.h"
#include "engine/load/text.h"

#define LEAD_S 0.1

struct backing {
    struct tk_disk_job job;
    struct tk_event_queue *queue;
    char song[TK_MAX_TITLE + 1]; /* the chosen one, which the next start plays */
    struct tk_order state;
    struct tk_sequence sequence;
    int next;
    double start_s, queued_until_s;
};

static int is_song(const struct dirent *entry)
{
    return tk_is_plain_name(entry->d_name) &&
           (tk_path_ends(entry->d_name, ".mid") || tk_path_ends(entry->d_name, ".midi"));
}

/* The file of the song that comes `step` from that one, round the end of the list. */
static bool find_song(const struct backing *backing, const char *song, int step,
                      char file[TK_MAX_TITLE + 1])
{
    struct dirent **entries = NULL;
    int count = scandir(backing->job.folder, &entries, is_song, versionsort), at = -1;
    for (int i = 0; i < count; i++) {
        char name[TK_MAX_TITLE + 1];
        tk_plain_name(entries[i]->d_name, name);
        if (strcasecmp(name, song) == 0 || strcasecmp(entries[i]->d_name, song) == 0)
            at = i;
    }
    if (count > 0 && step)
        at = ((at < 0 && step < 0 ? 0 : at) + step + count) % count;
    if (at >= 0)
        snprintf(file, TK_MAX_TITLE + 1, "%.*s", TK_MAX_TITLE, entries[at]->d_name);
    for (int i = 0; i < count; i++)
        free(entries[i]);
    free(entries);
    return at >= 0;
}

static void choose(struct backing *backing, struct tk_order order)
{
    char file[TK_MAX_TITLE + 1];
    bool looks = order.step || order.must_exist;
    bool found =
        looks && find_song(backing, order.step ? backing->song : order.song, order.step, file);
    if (found)
        tk_plain_name(file, backing->song);
    else if (!looks)
        memcpy(backing->song, order.song, sizeof backing->song);
    struct tk_order state = order;
    memcpy(state.song, backing->song, sizeof state.song);
    tk_disk_job_report(&backing->job, &state, looks && !found,
                       "there is no song%s%s in the songs folder", *order.song ? " " : "",
                       order.song);
}

static bool read_song(struct backing *backing, const char *file)
{
    char path[sizeof backing->job.folder + TK_MAX_TITLE + 1];
    snprintf(path, sizeof path, "%s/%s", backing->job.folder, file);
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    struct tk_error error;
    size_t size;
    void *bytes = tk_file_read(path, &size, &error);
    backing->sequence.wants_clicks = true;
    bool read = bytes && tk_midi_file_parse(&backing->sequence, path, bytes, size, &error);
    free(bytes);
    if (!read)
        tk_log_warning("%s", error.text);
    return read;
}

static bool queue_event(struct backing *backing, struct tk_event event, double due_s)
{
    event.port = 1 + event.port % (TK_MIDI_PORTS - 1);
    backing->queued_until_s = fmax(backing->queued_until_s, due_s);
    return tk_event_queue_backing(backing->queue, event, tk_now(), due_s);
}

static void stop(struct backing *backing)
{
    if (backing->sequence.count &&
        !queue_event(backing, (struct tk_event){.type = TK_EVENT_SOURCE_GONE},
                     backing->queued_until_s))
        tk_event_queue_midi_release(backing->queue, TK_BACKING_SOURCE);
    tk_sequence_free(&backing->sequence);
    backing->sequence = (struct tk_sequence){0};
    backing->state.on = false;
}

/* Null, or why not. */
static const char *start(struct backing *backing)
{
    char file[TK_MAX_TITLE + 1];
    if (!*backing->song)
        return "no song is chosen";
    if (!find_song(backing, backing->song, 0, file))
        return "the song is not in the songs folder";
    if (!read_song(backing, file))
        return "the song cannot be read as a MIDI file; the daemon's log says why";
    backing->next = 0;
    backing->start_s = tk_now() + LEAD_S;
    int ports = 0;
    for (int i = 0; i < backing->sequence.count; i++)
        ports |= 1 << backing->sequence.events[i].event.port;
    for (int port = 0; port < TK_MIDI_PORTS; port++)
        if (ports >> port & 1)
            queue_event(backing,
                        (struct tk_event){
                            .type = TK_EVENT_SYSEX, .port = port, .sysex.type = TK_SYSEX_RESET},
                        tk_now());
    return NULL;
}

static void obey(struct tk_disk_job *job, const struct tk_order *order)
{
    struct backing *backing = (struct backing *)job;
    if (order->param != TK_P_PLAY) {
        choose(backing, *order);
        return;
    }
    stop(backing);
    const char *failure = order->on ? start(backing) : NULL;
    backing->state = *order;
    if (failure)
        stop(backing);
    tk_disk_job_report(job, &backing->state, failure, "not playing: %s", failure ? failure : "");
}

/* The master volume and tunings are the player's too, so a song may not set them. */
static bool reaches_the_player(const struct tk_event *event)
{
    return event->type == TK_EVENT_SYSEX && event->sysex.type >= TK_SYSEX_MASTER_VOLUME &&
           event->sysex.type <= TK_SYSEX_KEY_TUNING;
}

static void work(struct tk_disk_job *job)
{
    struct backing *backing = (struct backing *)job;
    if (!backing->state.on)
        return;
    const double position_s = tk_now() - backing->start_s;
    for (; backing->next < backing->sequence.count; backing->next++) {
        const struct tk_timed_event *timed = &backing->sequence.events[backing->next];
        if (timed->seconds > position_s + LEAD_S ||
            (!reaches_the_player(&timed->event) &&
             !queue_event(backing, timed->event, backing->start_s + timed->seconds)))
            return;
    }
    if (position_s < backing->sequence.seconds)
        return;
    stop(backing);
    tk_disk_job_report(job, &backing->state, false, "the song has ended");
}

struct tk_disk_job *tk_backing_new(const char *state_directory, struct tk_event_queue *queue)
{
    struct backing *backing = calloc(1, sizeof *backing);
    if (!backing)
        return NULL;
    backing->job.obey = obey;
    backing->job.work = work;
    backing->queue = queue;
    if (tk_disk_job_start(&backing->job, state_directory, "songs"))
        return &backing->job;
    tk_backing_free(&backing->job);
    return NULL;
}

void tk_backing_free(struct tk_disk_job *job)
{
    if (!job)
        return;
    tk_disk_job_stop(job);
    tk_sequence_free(&((struct backing *)job)->sequence);
    free(job);
}
