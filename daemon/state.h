/* The file that keeps a rig's settings, controllers and scenes. A thread of its own writes it, so
 * that a slow card holds up nothing. One thread at a time may call. */
#ifndef TK_DAEMON_STATE_H
#define TK_DAEMON_STATE_H

#include "osc/settings.h"

struct tk_state;

/* The file is named after the rig, and is locked against other daemons by flock on NAME.lock. If
 * another holds the lock, this one loads the file but never writes over that one's changes. Null
 * only if memory is short. */
struct tk_state *tk_state_new(const char *directory, const char *rig_name);

/* Writes what is still waiting. */
void tk_state_free(struct tk_state *state);

/* A file that cannot be used is set aside, and the rig's own settings are given. Null only if
 * memory is short. */
struct tk_settings *tk_state_load(struct tk_state *state, const struct tk_rig *rig);

/* Returns at once. The file is replaced atomically, and only if it would differ. A failure is
 * logged and tried again. */
void tk_state_save(struct tk_state *state, const struct tk_settings *settings);

/* Whether the last tk_state_save has yet to succeed or fail. */
bool tk_state_is_writing(const struct tk_state *state);

/* Why the state cannot be written, in words; null if it can. */
const char *tk_state_failure(const struct tk_state *state);

/* Any thread that may wait: makes a directory and those above it. Returns an errno. */
int tk_make_directories(const char *directory);

#endif
