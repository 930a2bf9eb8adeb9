/* The files that the page keeps in the state directory. Any thread that may wait. */
#ifndef TK_WEB_STORE_H
#define TK_WEB_STORE_H

#include <cJSON.h>

#include "engine/rig/lineup.h"

/* STATE/FOLDER/NAME and the extension. False unless the name is plain, and short enough to stay
 * so with its extension. */
bool tk_store_path(char path[PATH_MAX], const char *state_directory, const char *folder,
                   const char *name, const char *extension, struct tk_error *error);

/* Replaces the file whole or not at all. Without `durable` a power cut may lose it. It refuses if
 * the disk or the folder is nearly full. */
bool tk_store_write(const char *path, const void *bytes, size_t size, bool durable,
                    struct tk_error *error);

/* What has been changed in a rig from the page: an object of "SECTION.KEY": "VALUE", which is
 * empty if the file is absent or damaged. Null if memory is short. */
cJSON *tk_rig_changes_read(const char *state_directory, const char *rig_name);
bool tk_rig_changes_write(const char *state_directory, const char *rig_name, const cJSON *changes,
                          struct tk_error *error);

/* Those changes and then `settings`, which may be null, as a list for tk_rig_open. Null if memory
 * is short. */
char **tk_rig_changes_before(const char *state_directory, const char *rig_name,
                             const char *const *settings);
void tk_rig_changes_free(char **list);

#endif
