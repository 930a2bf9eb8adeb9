/* Records into WAV files that are whole after a power cut. The audio thread only fills a ring. */
#ifndef TK_DAEMON_RECORDER_H
#define TK_DAEMON_RECORDER_H

#include "daemon/disk_job.h"

struct tk_recorder;

/* Null if memory is short. Freeing ends the file, and must wait until no audio runs. */
struct tk_recorder *tk_recorder_new(const char *state_directory);
void tk_recorder_free(struct tk_recorder *recorder);

/* It takes the orders for TK_P_RECORD. */
struct tk_disk_job *tk_recorder_job(struct tk_recorder *recorder);

/* The audio thread, before each block: whether to feed it that block. */
bool tk_recorder_listens(struct tk_recorder *recorder);
void tk_recorder_feed(struct tk_recorder *recorder, float *const sides[2], int frames, int rate_hz);

#endif
