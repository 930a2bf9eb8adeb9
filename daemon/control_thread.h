/* The desk, which the control thread runs: OSC, the engine's notices and the saved state. It never
 * waits for a device, a disk or the building of an engine. The functions are for the other threads,
 * never the audio thread. */
#ifndef TK_DAEMON_CONTROL_THREAD_H
#define TK_DAEMON_CONTROL_THREAD_H

#include "daemon/event_queue.h"
#include "daemon/setup.h"
#include "osc/server.h"

struct tk_control_thread;

/* Loads the state, opens the port and starts the thread, as if after tk_control_thread_pause_osc.
 * The setup is borrowed until the next is adopted. Null if memory is short. */
struct tk_control_thread *tk_control_thread_new(const struct tk_setup *setup,
                                                struct tk_event_queue *queue,
                                                const char *state_directory, const char *rig_name);

/* Ends the thread and writes the state. Any thread, even while another goes on calling. */
void tk_control_thread_stop(struct tk_control_thread *control);
void tk_control_thread_free(struct tk_control_thread *control);

/* Leaves packets in the socket for a moment, until tk_control_thread_set_engine, since an engine is
 * about to be there for them. */
void tk_control_thread_pause_osc(struct tk_control_thread *control);

/* A copy of the settings, as they would be with that rig. Null if memory is short. */
struct tk_settings *tk_control_thread_copy_settings(struct tk_control_thread *control,
                                                    const struct tk_rig *rig);

/* Carries the settings over to another setup, which has no engine yet. False if memory is short. */
bool tk_control_thread_set_setup(struct tk_control_thread *control, const struct tk_setup *setup);

/* Sends events to this engine from now on, beginning with every setting. With null they are
 * dropped, and the last engine is no longer touched. */
void tk_control_thread_set_engine(struct tk_control_thread *control, struct tk_engine *engine);

/* What to answer when asked for the status. */
void tk_control_thread_set_status(struct tk_control_thread *control,
                                  const struct tk_host_status *status);

/* When the thread last went round, by tk_now(). It takes no lock. */
double tk_control_thread_alive_s(const struct tk_control_thread *control);

#endif
