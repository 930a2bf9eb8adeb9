/* The daemon's saved settings and scenes. Whatever is read must be written back readably. */
#include "tests/fuzz/harness.h"

#include <string.h>

#include "osc/stored_scene.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct tk_error error = {""};
    struct tk_settings *settings =
        tk_settings_from_text(band(), "state.json", (const char *)data, size, &error);
    if (!judged(settings, &error))
        return 0;
    if (tk_settings_has_scene(settings, 1))
        tk_settings_load_scene(settings, 1);
    struct tk_scene scene;
    tk_stored_scene_read(settings, 1, &scene);
    tk_stored_lineup_read(settings, &scene.lineup);
    require(tk_stored_scene_name(settings, 1) != NULL);
    char *text = tk_settings_to_text(settings);
    require(text != NULL);
    struct tk_settings *again = tk_settings_from_text(band(), "again", text, strlen(text), &error);
    require(again != NULL);
    tk_settings_free(again);
    tk_settings_free(settings);
    free(text);
    return 0;
}
