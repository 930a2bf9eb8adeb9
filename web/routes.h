/* What is served, and to whom. The answers are for workers. */
#ifndef TK_WEB_ROUTES_H
#define TK_WEB_ROUTES_H

#include "web/exchange.h"

/* Any thread. Null if there is none. */
const struct tk_route_entry *tk_route_find(const char *path, bool post);

/* The page's files, compiled in by scripts/embed-page; then a null name. */
struct tk_page_file {
    const char *name, *text;
};
extern const struct tk_page_file tk_page_files[];

/* oscquery.c */
tk_answer_fn tk_answer_oscquery;

/* stage_routes.c */
tk_answer_fn tk_answer_rig, tk_answer_layout, tk_answer_doctor;

/* setup_routes.c */
tk_answer_fn tk_answer_setup, tk_answer_output, tk_answer_midi, tk_answer_add_part,
    tk_answer_remove_part, tk_answer_forget_changes, tk_answer_power_off;

/* file_routes.c */
tk_answer_fn tk_answer_files, tk_answer_recording, tk_answer_backup, tk_answer_song;

/* workshop_routes.c */
tk_answer_fn tk_answer_design, tk_answer_import, tk_answer_audition, tk_answer_save;

/* picture_routes.c */
tk_answer_fn tk_answer_modes, tk_answer_motion;

#endif
