/* What clients are shown besides the parameters: meters, lamps and lines of text. Each gauge counts
 * its changes, so that only those are sent. The server's thread. */
#ifndef TK_OSC_DISPLAY_H
#define TK_OSC_DISPLAY_H

#include "osc/address.h"
#include "osc/server.h"

/* Every gauge but the meters has an address that begins so. */
#define TK_SHOW "/tucket/show"

enum { TK_SCENE_LAMPS = 12 };

enum tk_gauge_id {
    TK_SHOW_AUDIO, /* lines of text */
    TK_SHOW_CPU,
    TK_SHOW_VOICES,
    TK_SHOW_DROPOUTS,
    TK_SHOW_MIDI,
    TK_SHOW_LAST_NOTE, /* and what became of it */
    TK_SHOW_NOTICE,
    TK_SHOW_CURRENT, /* the scene */
    TK_SHOW_SONG,
    TK_SHOW_RECORDING,
    TK_SHOW_CALIBRATION,
    TK_SHOW_STROKES, /* of each audio input */
    TK_SHOW_SCENE_NAME = TK_SHOW_STROKES + TK_MAX_INPUTS,
    TK_SHOW_LOAD = TK_SHOW_SCENE_NAME + TK_SCENE_LAMPS, /* from here, numbers from 0 to 1 */
    TK_SHOW_PULSE,
    TK_SHOW_INPUT,
    TK_SHOW_SCENE = TK_SHOW_INPUT + TK_MAX_INPUTS,
    TK_SHOW_MAIN_METER = TK_SHOW_SCENE + TK_SCENE_LAMPS,
    TK_SHOW_PART_METER,
    TK_GAUGE_COUNT = TK_SHOW_PART_METER + TK_MAX_PARTS
};

/* Zeroed, it shows nothing. */
struct tk_display {
    struct tk_gauge {
        unsigned version; /* 0 until it has a value */
        float number;
        char text[128];
    } gauges[TK_GAUGE_COUNT];
    int scene; /* the last one saved or recalled, or 0 */
    double next_meters, next_status;
};

void tk_gauge_address(const struct tk_rig *rig, int gauge, char address[TK_MAX_ADDRESS + 1]);

/* Whether the address is one that only the daemon sends. */
bool tk_display_owns(const char *address);

/* Reads the meters and the host's status, each as often as it is worth sending. */
void tk_display_update(struct tk_display *display, const struct tk_host *host,
                       const struct tk_settings *settings, double now);

void tk_display_set_text(struct tk_display *display, enum tk_gauge_id gauge, const char *format,
                         ...) __attribute__((format(printf, 3, 4)));

/* Shows an amplitude as a meter does. */
void tk_display_set_level(struct tk_display *display, enum tk_gauge_id gauge, float peak);

/* A setting whose number says little, such as a fader's, has a readout in words at TK_SHOW
 * followed by its own address. */
bool tk_has_readout(enum tk_param_id param);
void tk_readout(enum tk_param_id param, float value, char *text, size_t size);

#endif
