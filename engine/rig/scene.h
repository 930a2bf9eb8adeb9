/* A rig file's [scene N] sections. Not for the audio thread. */
#ifndef TK_RIG_SCENE_H
#define TK_RIG_SCENE_H

#include "engine/rig/rig.h"

enum { TK_MAX_SCENES = 128 }; /* numbered from 1 */

/* What a scene holds besides settings. */
struct tk_scene {
    struct tk_lineup lineup;
    char song[TK_MAX_TITLE + 1];
    struct tk_scene_program {
        int number; /* from 1; 0 for none */
        int bank[2];
    } programs[16];
};

/* Null if the file has no such scene. */
const struct tk_ini_section *tk_rig_scene(const struct tk_rig *rig, int number);

/* Adds what the section holds to `scene`, and writes the settings that it gives into `values`, by
 * target and parameter. Either may be null. Settings that the rig lacks are passed over. */
void tk_rig_scene_read(const struct tk_rig *rig, const struct tk_ini_section *section,
                       struct tk_scene *scene, float (*values)[TK_PARAM_COUNT]);

/* The key `song`, of [rig] or of a scene. */
bool tk_song_check(const struct tk_ini_entry *entry, struct tk_error *error);

/* Once the parts are loaded. */
bool tk_rig_scenes_check(const struct tk_rig *rig, struct tk_error *error);

#endif
