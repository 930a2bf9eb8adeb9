/* The names, instruments and programs of scenes, and the instruments that play, as the saved state
 * holds them. One thread at a time. */
#ifndef TK_OSC_STORED_SCENE_H
#define TK_OSC_STORED_SCENE_H

#include "engine/rig/scene.h"
#include "osc/settings.h"

/* A stored scene, or else the rig file's. Scene 0 and one that is empty hold only the rig's song.
 */
void tk_stored_scene_read(const struct tk_settings *settings, int number, struct tk_scene *scene);

/* Adds that line-up and song, and the programs that the host has last stored, to a scene just
 * saved. */
void tk_stored_scene_complete(struct tk_settings *settings, int number,
                              const struct tk_lineup *lineup, const char *song);

/* Empty if it has none. Valid until the settings change. */
const char *tk_stored_scene_name(const struct tk_settings *settings, int number);

/* An empty name gives back the rig file's. */
void tk_stored_scene_set_name(struct tk_settings *settings, int number, const char *name);

/* The line-up that was playing when the state was saved; and storing that of the settings' rig. */
void tk_stored_lineup_read(const struct tk_settings *settings, struct tk_lineup *lineup);
void tk_stored_lineup_update(struct tk_settings *settings);

#endif
