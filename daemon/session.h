/* What the saved state holds besides settings: each MIDI channel's program, and the JACK
 * connections that were made or cut by hand. The supervisor thread only. `connections` may be null.
 */
#ifndef TK_DAEMON_SESSION_H
#define TK_DAEMON_SESSION_H

#include "daemon/connections.h"
#include "daemon/control_thread.h"
#include "daemon/processor.h"

/* Once, before audio starts. Entries that make no sense are passed over. */
void tk_session_restore(struct tk_control_thread *control, struct tk_processor *processor,
                        struct tk_connections *connections);

/* Brings the state up to date. It is written only if that changes it. */
void tk_session_store(struct tk_control_thread *control, const struct tk_processor *processor,
                      struct tk_connections *connections);

#endif
