/* The control thread's mirror of the engine's parameters, with learned controllers and scenes. It
 * outlives engines, so queries are answered without audio. One thread at a time. */
#ifndef TK_OSC_SETTINGS_H
#define TK_OSC_SETTINGS_H

#include <cJSON.h>

#include "engine/engine.h"

struct tk_settings;

/* With the rig's own values. The rig must outlive it. Null if memory is short. */
struct tk_settings *tk_settings_new(const struct tk_rig *rig);
void tk_settings_free(struct tk_settings *settings);

/* A copy for another rig, matched by address, gestures included. Entries that the rig lacks are
 * preserved. A user's value is kept unless the rig file's own value has changed since it was set.
 */
struct tk_settings *tk_settings_copy_for_rig(const struct tk_settings *from,
                                             const struct tk_rig *rig);

/* Settings, controllers and scenes as versioned JSON. The caller frees it. Null if memory is
 * short. */
char *tk_settings_to_text(const struct tk_settings *settings);

/* Null if the text is damaged or of a later version. `path` is for the error. */
struct tk_settings *tk_settings_from_text(const struct tk_rig *rig, const char *path,
                                          const char *text, size_t size, struct tk_error *error);

/* Members of the stored form that belong to the host. The first gives null for one that is absent.
 * The second takes over the item; an empty one removes the member, and null changes nothing. */
const cJSON *tk_settings_member(const struct tk_settings *settings, const char *name);
void tk_settings_set_member(struct tk_settings *settings, const char *name, cJSON *item);

/* Grows whenever the text would change, and never for a gesture. It starts at 0. */
unsigned tk_settings_revision(const struct tk_settings *settings);

const struct tk_rig *tk_settings_rig(const struct tk_settings *settings);

/* Every value, by target and parameter: for tk_engine_options. */
const float (*tk_settings_values(const struct tk_settings *settings))[TK_PARAM_COUNT];

/* True if the value is a new one. */
bool tk_settings_set(struct tk_settings *settings, int target, enum tk_param_id param, float value);

/* The last of the card's channels that a part, a piece or the ears go to; 0 if none does. */
int tk_settings_highest_output(const struct tk_settings *settings);

/* A bit for each audio input that a part or piece listens to. */
uint32_t tk_settings_inputs(const struct tk_settings *settings);

/* Puts every gesture back to rest. */
void tk_settings_reset_gestures(struct tk_settings *settings);

/* The channel counts from 0. A negative controller unbinds. A controller moves one parameter. */
void tk_settings_bind(struct tk_settings *settings, int target, enum tk_param_id param, int channel,
                      int controller);

/* The TK_EVENT_BIND that restores what was learned; false if nothing was. */
bool tk_settings_binding(const struct tk_settings *settings, int target, enum tk_param_id param,
                         struct tk_event *event);

/* Scenes count from 1. Saving fails only if memory is short. */
bool tk_settings_save_scene(struct tk_settings *settings, int scene);
bool tk_settings_has_scene(const struct tk_settings *settings, int scene);

/* False if none is stored. A scene of the rig file with that number counts again. */
bool tk_settings_delete_scene(struct tk_settings *settings, int scene);

/* Takes over the item, and keeps it in a stored scene. A null or empty one removes the member. */
void tk_settings_set_scene_member(struct tk_settings *settings, int scene, const char *name,
                                  cJSON *item);

/* Takes on the values of a stored scene, or else of the rig file's scene of that number, which
 * begins from the file's settings. Scene 0 is those alone. */
void tk_settings_load_scene(struct tk_settings *settings, int scene);

#endif
