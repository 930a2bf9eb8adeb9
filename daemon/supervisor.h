/* The daemon's main thread, which does everything that may block: opens the audio device, builds
 * and swaps engines, polls MIDI devices, and recovers when any of them is lost. */
#ifndef TK_DAEMON_SUPERVISOR_H
#define TK_DAEMON_SUPERVISOR_H

#include "daemon/audio.h"

struct tk_daemon_options {
    const char *rig;
    const char *const *settings; /* as for tk_rig_open */
    const char *state_directory;
    struct tk_audio *jack, *alsa;
};

/* After tk_watchdog_block_signals. Plays until SIGTERM or SIGINT. It fails only at the start, for a
 * rig that cannot be played. */
bool tk_supervise(const struct tk_daemon_options *options, struct tk_error *error);

#endif
