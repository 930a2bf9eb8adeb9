/* The control thread: runs the OSC server, drains the engine's notices and schedules state saves.
 * It never waits for a device, a disk or an engine build. Any thread but the audio thread may call
 * these functions. */
#ifndef TK_DAEMON_CONTROL_THREAD_H
#define TK_DAEMON_CONTROL_THREAD_H

#include "daemon/disk_job.h"
#include "daemon/event_queue.h"
#include "daemon/setup.h"
#include "osc/server.h"
#include "web/server.h"

struct tk_control_thread;

/* Loads the state, opens the OSC socket and starts the thread, with OSC paused. Borrows the setup
 * until tk_control_thread_set_setup. Null if memory is short. */
struct tk_control_thread *tk_control_thread_new(struct tk_setup *setup,
                                                struct tk_event_queue *queue,
                                                struct tk_disk_job *recorder,
                                                struct tk_disk_job *backing,
                                                const char *state_directory, const char *rig_name);

/* Ends the thread and writes the state. Any thread, even while another goes on calling. */
void tk_control_thread_stop(struct tk_control_thread *control);
void tk_control_thread_free(struct tk_control_thread *control);

/* Stops reading OSC until tk_control_thread_set_engine, or for 3 s at most. Packets wait in the
 * socket, so none is lost during an engine swap. */
void tk_control_thread_pause_osc(struct tk_control_thread *control);

/* A copy of the settings, mapped onto `rig` by address. Null if memory is short. */
struct tk_settings *tk_control_thread_copy_settings(struct tk_control_thread *control,
                                                    const struct tk_rig *rig);

/* Switches to another setup and maps the settings onto its rig. Leaves no engine set. False if
 * memory is short. */
bool tk_control_thread_set_setup(struct tk_control_thread *control, struct tk_setup *setup);

/* Sends events to this engine from now on, beginning with every setting. With null they are
 * dropped, and the last engine is no longer touched. */
void tk_control_thread_set_engine(struct tk_control_thread *control, struct tk_engine *engine);

/* As that, for an engine that has taken over from another: gestures stay as they are. */
void tk_control_thread_continue(struct tk_control_thread *control, struct tk_engine *engine,
                                bool undo_programs);

/* As tk_server_take_lineup and tk_server_lineup_done. The descriptor is readable while there is one
 * to take. */
int tk_control_thread_descriptor(const struct tk_control_thread *control);
bool tk_control_thread_take_lineup(struct tk_control_thread *control, struct tk_lineup *lineup);
void tk_control_thread_lineup_done(struct tk_control_thread *control, const char *failure);

/* The instruments of a scene, and those that played when the state was saved. */
void tk_control_thread_scene_lineup(struct tk_control_thread *control, int number,
                                    struct tk_lineup *lineup);
void tk_control_thread_stored_lineup(struct tk_control_thread *control, struct tk_lineup *lineup);

/* As tk_settings_member, but a copy, which the caller deletes; and as tk_settings_set_member. */
cJSON *tk_control_thread_copy_member(struct tk_control_thread *control, const char *name);
void tk_control_thread_set_member(struct tk_control_thread *control, const char *name, cJSON *item);

/* As tk_settings_highest_output. */
int tk_control_thread_highest_output(struct tk_control_thread *control);

/* As tk_settings_inputs. */
uint32_t tk_control_thread_inputs(struct tk_control_thread *control);

/* Where the answers for WebSockets go; or null. */
void tk_control_thread_set_web(struct tk_control_thread *control, struct tk_web *web);

/* As tk_server_receive and tk_server_disconnect. The first waits while OSC is paused. */
void tk_control_thread_receive(struct tk_control_thread *control, const void *packet, size_t size,
                               const struct tk_peer *from);
void tk_control_thread_disconnect(struct tk_control_thread *control, const struct tk_ip *ip);

/* The present setup and a copy of its settings, which is null if memory is short. The caller frees
 * both. */
struct tk_setup *tk_control_thread_retain_setup(struct tk_control_thread *control,
                                                struct tk_settings **settings);

/* Sets the answer to /tucket/status. */
void tk_control_thread_set_status(struct tk_control_thread *control,
                                  const struct tk_host_status *status);

/* The tk_now() of the thread's last iteration. Lock-free. */
double tk_control_thread_alive_s(const struct tk_control_thread *control);

#endif
