/* The supervisor's internals, shared by supervisor.c (the loop and the status), supervisor_audio.c
 * (the output and its engine), supervisor_reload.c, supervisor_lineup.c and supervisor_web.c. The
 * supervisor thread only. */
#ifndef TK_DAEMON_SUPERVISOR_INTERNAL_H
#define TK_DAEMON_SUPERVISOR_INTERNAL_H

#include "daemon/din.h"
#include "daemon/sequencer.h"
#include "daemon/status_log.h"
#include "daemon/supervisor.h"
#include "daemon/watchdog.h"

#define TK_SUPERVISOR_TICK_S 0.02

struct tk_supervisor {
    const struct tk_daemon_options *options;
    struct tk_setup *setup;
    struct tk_build build; /* its engine is null until the rate is known */
    struct tk_shelf shelf;
    int scene_to_prepare; /* the next whose instruments are to be shelved */
    struct tk_processor *processor;
    struct tk_control_thread *control;
    struct tk_recorder *recorder;
    struct tk_disk_job *backing;
    struct tk_watchdog *watchdog;
    struct tk_sequencer *sequencer;
    struct tk_din *din;
    struct tk_web_desk *desk;

    struct tk_audio *audio;        /* null while there is none */
    struct tk_audio_output output; /* what it is open on */
    struct tk_workers *workers;
    bool playing; /* cycles have been seen on it */
    unsigned cycles;
    double stalled_s, try_s, servers_only_until_s;

    /* The cards that have been played on, in order of first use. Among cards of one kind the
     * earliest is preferred, so one that is replugged is taken back from its stand-in. */
    char used_card_ids[TK_MAX_CARDS][32];
    int used_card_count;
    double look_s, moved_s, move_backoff_s; /* for moving to a better output */

    struct tk_error audio_error;  /* why there is no audio */
    struct tk_error reload_error; /* of the last reload; or empty */
    uint32_t missing_inputs;      /* as last logged */
    struct tk_status_log status_log;
};

/* supervisor.c. Publishes the status to OSC, the log and systemd. */
void tk_supervisor_report(struct tk_supervisor *self);

/* supervisor_audio.c. As tk_setup_build, with the present settings. */
bool tk_supervisor_build(struct tk_supervisor *self, const struct tk_setup *setup, int rate_hz,
                         const struct tk_build *predecessor, struct tk_build *built,
                         struct tk_error *error);

/* Frees the present engine. */
void tk_supervisor_replace_engine(struct tk_supervisor *self, const struct tk_build *built);

/* While there is no audio: starts the best output, if any opens. False if the rig gives no engine.
 */
bool tk_supervisor_try_audio(struct tk_supervisor *self);

/* While there is audio: closes it if it is lost or a better output has appeared, and follows its
 * rate. */
void tk_supervisor_poll_audio(struct tk_supervisor *self, double elapsed_s);

/* Fades out and closes the output. */
void tk_supervisor_stop_audio(struct tk_supervisor *self);

/* supervisor_reload.c. Reads the rig again. If it is bad, the old one plays on. */
void tk_supervisor_reload(struct tk_supervisor *self);

/* Builds an engine for the setup and swaps it in. On success it takes the setup over. */
bool tk_supervisor_take_setup(struct tk_supervisor *self, struct tk_setup *setup,
                              struct tk_error *error);

/* supervisor_lineup.c. Carries out a change of instruments if one is wanted, or prepares one. */
void tk_supervisor_poll_lineup(struct tk_supervisor *self);

/* When the files, the rate or the quality may have changed. */
void tk_supervisor_clear_shelf(struct tk_supervisor *self);

/* Takes over a setup that has just been opened, and gives it back with that line-up if it can. */
struct tk_setup *tk_supervisor_keep_lineup(struct tk_supervisor *self, struct tk_setup *setup,
                                           const struct tk_lineup *lineup);

/* Gives one part or piece an instrument by its plain name, reading its file afresh. */
bool tk_supervisor_audition(struct tk_supervisor *self, const char *address, const char *instrument,
                            struct tk_error *error);

/* supervisor_web.c. The rig with the changes that were made on the page. When `starting`, it does
 * without those if they are what is wrong. */
struct tk_setup *tk_supervisor_open_setup(const struct tk_daemon_options *options, bool starting,
                                          struct tk_error *error);

/* False if memory is short; it must be stopped either way. */
bool tk_supervisor_start_web(struct tk_supervisor *self);
void tk_supervisor_stop_web(struct tk_supervisor *self);

/* After the setup has changed. */
void tk_supervisor_tell_web(struct tk_supervisor *self);

/* Carries out a change that a page is waiting for. */
void tk_supervisor_poll_web(struct tk_supervisor *self);

#endif
