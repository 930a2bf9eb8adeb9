/* Once a second the samples are forced to the disk, and only then the header that counts them. So
 * whenever the power goes, the header describes samples that are there. */
#include "daemon/recorder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sndfile.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/state.h"
#include "engine/base/memory.h"

enum {
    CHUNK_FRAMES = 256,
    RING_CHUNKS = 1024, /* 5.5 s at 48 kHz, for a card that stalls */
    FRAME_BYTES = 6,
    MOST_FRAMES = 2000000000 / FRAME_BYTES, /* of one file: some readers stop at 2 GiB */
    RESERVE_MB = 50,                        /* left for the settings and the system */
};

#define SYNC_EVERY_S 1.0

struct chunk {
    int rate_hz;
    float frames[CHUNK_FRAMES][2];
};

struct tk_recorder {
    struct tk_disk_job job;
    struct tk_queue *ring;
    atomic_bool listening;
    atomic_uint lost_chunks;

    /* The audio thread's. */
    struct chunk filling;
    int filled;

    /* The job's. */
    struct tk_order state;
    SNDFILE *file; /* null until the first chunk tells the rate */
    char name[64];
    int rate_hz, frames;
    double sync_s;
};

bool tk_recorder_listens(struct tk_recorder *recorder)
{
    bool listening = recorder->listening;
    recorder->filled = listening ? recorder->filled : 0;
    return listening;
}

void tk_recorder_feed(struct tk_recorder *recorder, float *const sides[2], int frames, int rate_hz)
{
    recorder->filling.rate_hz = rate_hz;
    for (int i = 0; i < frames; i++) {
        for (int side = 0; side < 2; side++)
            recorder->filling.frames[recorder->filled][side] = sides[side][i];
        if (++recorder->filled < CHUNK_FRAMES)
            continue;
        recorder->filled = 0;
        if (!tk_queue_push(recorder->ring, &recorder->filling))
            recorder->lost_chunks++;
    }
}

/* From here on, the job's thread. What returns a text returns why it failed, or null. */

static const char *check_room(const struct tk_recorder *recorder)
{
    struct statvfs disk;
    if (statvfs(recorder->job.folder, &disk) != 0)
        return strerror(errno);
    return (double)disk.f_bavail * (double)disk.f_frsize < RESERVE_MB * 1e6
               ? "the disk is nearly full"
               : NULL;
}

static void sync_file(SNDFILE *file)
{
    sf_write_sync(file);
    sf_command(file, SFC_UPDATE_HEADER_NOW, NULL, 0);
    sf_write_sync(file);
}

static void close_file(struct tk_recorder *recorder)
{
    if (!recorder->file)
        return;
    sync_file(recorder->file);
    sf_close(recorder->file);
    recorder->file = NULL;
}

/* A number comes before the date, because a box with no network does not know the time. */
static void choose_name(struct tk_recorder *recorder, DIR *folder)
{
    long last = 0;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        long number = strtol(entry->d_name, NULL, 10);
        last = number > last && number < INT_MAX ? number : last;
    }
    struct tm local;
    char date[32] = "";
    if (localtime_r(&(time_t){time(NULL)}, &local))
        strftime(date, sizeof date, "_%Y-%m-%d_%H%M", &local);
    snprintf(recorder->name, sizeof recorder->name, "%04ld%s.wav", last + 1, date);
}

static const char *open_file(struct tk_recorder *recorder, int rate_hz)
{
    DIR *folder = opendir(recorder->job.folder);
    if (!folder)
        return strerror(errno);
    choose_name(recorder, folder);
    int file = openat(dirfd(folder), recorder->name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    int failure = errno;
    SF_INFO info = {
        .samplerate = rate_hz, .channels = 2, .format = SF_FORMAT_WAV | SF_FORMAT_PCM_24};
    recorder->file = file < 0 ? NULL : sf_open_fd(file, SFM_WRITE, &info, SF_TRUE);
    fsync(dirfd(folder));
    closedir(folder);
    if (!recorder->file)
        return file < 0 ? strerror(failure) : sf_strerror(NULL);
    sf_command(recorder->file, SFC_SET_CLIPPING, NULL, SF_TRUE);
    recorder->rate_hz = rate_hz;
    recorder->frames = 0;
    return NULL;
}

/* No more than the ring holds, so that a disk slower than the music still gets its checks. */
static const char *write_chunks(struct tk_recorder *recorder)
{
    struct chunk chunk;
    for (int i = 0; i < RING_CHUNKS && tk_queue_pop(recorder->ring, &chunk); i++) {
        if (chunk.rate_hz != recorder->rate_hz || recorder->frames >= MOST_FRAMES)
            close_file(recorder);
        const char *failure = recorder->file ? NULL : open_file(recorder, chunk.rate_hz);
        if (failure)
            return failure;
        if (sf_writef_float(recorder->file, chunk.frames[0], CHUNK_FRAMES) != CHUNK_FRAMES)
            return "the disk takes no more";
        recorder->frames += CHUNK_FRAMES;
    }
    return NULL;
}

static void stop(struct tk_recorder *recorder, const char *failure)
{
    recorder->listening = recorder->state.on = false;
    failure = failure ? failure : write_chunks(recorder);
    close_file(recorder);
    tk_disk_job_report(&recorder->job, &recorder->state, failure, "not recording%s%s",
                       failure ? ": " : "", failure ? failure : "");
}

static void start(struct tk_recorder *recorder)
{
    int cause = tk_make_directories(recorder->job.folder);
    if (!cause && access(recorder->job.folder, W_OK) != 0)
        cause = errno;
    const char *failure = cause ? strerror(cause) : check_room(recorder);
    if (failure) {
        stop(recorder, failure);
        return;
    }
    for (struct chunk stale; tk_queue_pop(recorder->ring, &stale);)
        continue;
    recorder->lost_chunks = 0;
    recorder->sync_s = tk_now() + SYNC_EVERY_S;
    recorder->listening = true;
    tk_disk_job_report(&recorder->job, &recorder->state, false, "recording");
}

static void obey(struct tk_disk_job *job, const struct tk_order *order)
{
    struct tk_recorder *recorder = (struct tk_recorder *)job;
    bool was_on = recorder->state.on;
    recorder->state = *order;
    if (order->on)
        start(recorder);
    else if (was_on)
        stop(recorder, NULL);
    else
        tk_disk_job_report(job, order, false, "not recording");
}

static void work(struct tk_disk_job *job)
{
    struct tk_recorder *recorder = (struct tk_recorder *)job;
    if (!recorder->state.on)
        return;
    const char *failure = write_chunks(recorder);
    if (!failure && recorder->file && tk_now() >= recorder->sync_s) {
        recorder->sync_s = tk_now() + SYNC_EVERY_S;
        sync_file(recorder->file);
        int seconds = recorder->frames / recorder->rate_hz;
        tk_disk_job_report(job, &recorder->state, false, "%s  %d:%02d%s", recorder->name,
                           seconds / 60, seconds % 60,
                           recorder->lost_chunks ? ", with gaps: the disk is too slow" : "");
        failure = check_room(recorder);
    }
    if (failure)
        stop(recorder, failure);
}

/* The supervisor */

struct tk_recorder *tk_recorder_new(const char *state_directory)
{
    struct tk_recorder *recorder = tk_allocate(1, sizeof *recorder);
    if (!recorder)
        return NULL;
    recorder->job.obey = obey;
    recorder->job.work = work;
    recorder->ring = tk_queue_new(sizeof(struct chunk), RING_CHUNKS);
    if (recorder->ring && tk_disk_job_start(&recorder->job, state_directory, "recordings"))
        return recorder;
    tk_recorder_free(recorder);
    return NULL;
}

void tk_recorder_free(struct tk_recorder *recorder)
{
    if (!recorder)
        return;
    tk_disk_job_stop(&recorder->job);
    if (recorder->state.on)
        stop(recorder, NULL);
    tk_queue_free(recorder->ring);
    free(recorder);
}

struct tk_disk_job *tk_recorder_job(struct tk_recorder *recorder)
{
    return &recorder->job;
}
