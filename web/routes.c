#include "web/routes.h"

#include <string.h>

#include "engine/base/memory.h"

/* No part's name has a dot, so these never hide an OSC address. */
#define API "/api.v1/"

enum { PIN_BYTES = 64, DESIGN_BYTES = 64 << 10, FILE_BYTES = 4 << 20 };

static const struct tk_page_file *find_page_file(const char *name)
{
    for (const struct tk_page_file *file = tk_page_files; file->name; file++)
        if (strcmp(file->name, name) == 0)
            return file;
    return NULL;
}

static void answer_page_or_query(struct tk_exchange *exchange)
{
    bool home = strcmp(exchange->path, "/") == 0 && exchange->accepts_html &&
                strcmp(exchange->arguments[0], "HOST_INFO") != 0;
    const struct tk_page_file *file = find_page_file(home ? "index.html" : exchange->path + 1);
    if (!file) {
        tk_answer_oscquery(exchange);
        return;
    }
    const char *type = tk_path_ends(file->name, ".js")    ? "text/javascript; charset=utf-8"
                       : tk_path_ends(file->name, ".css") ? "text/css; charset=utf-8"
                       : tk_path_ends(file->name, ".svg") ? "image/svg+xml"
                                                          : "text/html; charset=utf-8";
    tk_answer_bytes(exchange, type, strdup(file->text), strlen(file->text));
}

/* So that a page can ask for the PIN before it does something over its WebSocket. */
static void answer_trusted(struct tk_exchange *exchange)
{
    tk_answer_done(exchange);
}

#define GET(name, function, which) .path = (name), .answer = (function), .lane = TK_LANE_##which
#define POST(name, function, which, bytes) \
    GET(name, function, which), .post = true, .most_bytes = (bytes)

/* A route needs the PIN unless it says otherwise. */
static const struct tk_route_entry routes[] = {
    {GET("/tablet.tosc", tk_answer_layout, SLOW), .open_to_guests = true},
    {GET("/phone.tosc", tk_answer_layout, SLOW), .open_to_guests = true},
    {GET(API "rig", tk_answer_rig, READING), .open_to_guests = true},
    {POST(API "doctor", tk_answer_doctor, SLOW, 0), .open_to_guests = true},
    {POST(API "pin", NULL, READING, PIN_BYTES), .open_to_guests = true},
    {GET(API "trusted", answer_trusted, READING)},

    {GET(API "setup", tk_answer_setup, CHANGING)},
    {POST(API "output", tk_answer_output, CHANGING, 0)},
    {POST(API "midi", tk_answer_midi, CHANGING, 0)},
    {POST(API "add-part", tk_answer_add_part, CHANGING, 0)},
    {POST(API "remove-part", tk_answer_remove_part, CHANGING, 0)},
    {POST(API "forget-changes", tk_answer_forget_changes, CHANGING, 0)},
    {POST(API "power-off", tk_answer_power_off, CHANGING, 0)},

    {GET(API "files", tk_answer_files, READING)},
    {GET(API "recording", tk_answer_recording, READING)},
    {GET(API "backup", tk_answer_backup, SLOW)},
    {POST(API "song", tk_answer_song, CHANGING, FILE_BYTES)},

    {GET(API "design", tk_answer_design, CHANGING)},
    {POST(API "import", tk_answer_import, SLOW, FILE_BYTES)},
    {POST(API "audition", tk_answer_audition, CHANGING, DESIGN_BYTES)},
    {POST(API "save", tk_answer_save, CHANGING, DESIGN_BYTES)},
    {POST(API "modes", tk_answer_modes, SLOW, DESIGN_BYTES)},
    {POST(API "motion", tk_answer_motion, SLOW, DESIGN_BYTES)},
};

const struct tk_route_entry *tk_route_find(const char *path, bool post)
{
    static const struct tk_route_entry any_other = {GET("", answer_page_or_query, READING),
                                                    .open_to_guests = true};
    for (int i = 0; i < TK_COUNT(routes); i++)
        if (routes[i].post == post && strcmp(routes[i].path, path) == 0)
            return &routes[i];
    return post || *path != '/' ? NULL : &any_other;
}
