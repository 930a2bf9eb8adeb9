/* Plays a MIDI file from songs/ of the state directory, with a click on its beats. */
#ifndef TK_DAEMON_BACKING_H
#define TK_DAEMON_BACKING_H

#include "daemon/disk_job.h"
#include "daemon/event_queue.h"

/* It takes the orders for TK_P_PLAY and TK_P_SONG_NEXT. Null if memory is short. */
struct tk_disk_job *tk_backing_new(const char *state_directory, struct tk_event_queue *queue);
void tk_backing_free(struct tk_disk_job *job);

#endif
