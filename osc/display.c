#include "osc/display.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "engine/dsp/fader.h"
#include "osc/stored_scene.h"

#define METER_PERIOD_S (1.0 / 15)
#define STATUS_PERIOD_S 0.5
#define METER_RANGE_DB 60.0f
#define METER_FALL 0.04f /* of the range, each period */
#define STORED_SCENE_GLOW 0.3f

void tk_gauge_address(const struct tk_rig *rig, int gauge, char address[TK_MAX_ADDRESS + 1])
{
    static const char *const names[TK_SHOW_SCENE] = {[TK_SHOW_AUDIO] = "audio",
                                                     [TK_SHOW_CPU] = "cpu",
                                                     [TK_SHOW_VOICES] = "voices",
                                                     [TK_SHOW_DROPOUTS] = "dropouts",
                                                     [TK_SHOW_MIDI] = "midi",
                                                     [TK_SHOW_NOTICE] = "notice",
                                                     [TK_SHOW_LOAD] = "load",
                                                     [TK_SHOW_PULSE] = "pulse",
                                                     [TK_SHOW_LAST_NOTE] = "played",
                                                     [TK_SHOW_CURRENT] = "current",
                                                     [TK_SHOW_SONG] = "song",
                                                     [TK_SHOW_RECORDING] = "recording",
                                                     [TK_SHOW_CALIBRATION] = "calibration"};
    size_t size = TK_MAX_ADDRESS + 1;
    if (gauge >= TK_SHOW_SCENE_NAME && gauge < TK_SHOW_LOAD) {
        snprintf(address, size, TK_SHOW "/name/%d", gauge - TK_SHOW_SCENE_NAME + 1);
    } else if (gauge >= TK_SHOW_STROKES && gauge < TK_SHOW_SCENE_NAME) {
        snprintf(address, size, TK_SHOW "/strokes/%d", gauge - TK_SHOW_STROKES + 1);
    } else if (gauge >= TK_SHOW_INPUT && gauge < TK_SHOW_SCENE) {
        snprintf(address, size, TK_SHOW "/input/%d", gauge - TK_SHOW_INPUT + 1);
    } else if (gauge < TK_SHOW_SCENE) {
        snprintf(address, size, TK_SHOW "/%s", names[gauge]);
    } else if (gauge < TK_SHOW_MAIN_METER) {
        snprintf(address, size, TK_SHOW "/scene/%d", gauge - TK_SHOW_SCENE + 1);
    } else {
        int part = gauge - TK_SHOW_PART_METER;
        int target = part < 0 ? TK_RIG_TARGET : rig->parts[part].target;
        snprintf(address, size, "%s/meter", rig->targets[target].address);
    }
}

bool tk_display_owns(const char *address)
{
    const char *last = strrchr(address, '/');
    return strncmp(address, TK_SHOW "/", sizeof TK_SHOW) == 0 ||
           (last && strcmp(last, "/meter") == 0);
}

void tk_display_set_text(struct tk_display *display, enum tk_gauge_id id, const char *format, ...)
{
    struct tk_gauge *gauge = &display->gauges[id];
    char text[sizeof gauge->text] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (char *letter = text; *letter; letter++) /* TouchOSC Mk1 takes nothing but ASCII */
        if (*letter < ' ' || *letter > '~')
            *letter = '?';
    gauge->version += gauge->version == 0 || strcmp(text, gauge->text) != 0;
    memcpy(gauge->text, text, sizeof text);
}

static void show_number(struct tk_display *display, int id, float number)
{
    struct tk_gauge *gauge = &display->gauges[id];
    number = roundf(100 * fminf(fmaxf(number, 0), 1)) / 100;
    gauge->version += gauge->version == 0 || number != gauge->number;
    gauge->number = number;
}

void tk_display_set_level(struct tk_display *display, enum tk_gauge_id gauge, float peak)
{
    float level = 1 + 20 * log10f(peak + 1e-9f) / METER_RANGE_DB;
    show_number(display, gauge, fmaxf(level, display->gauges[gauge].number - METER_FALL));
}

static void update_meters(struct tk_display *display, const struct tk_host *host, int part_count)
{
    for (int part = -1; part < part_count; part++)
        tk_display_set_level(display, TK_SHOW_PART_METER + part, host->take_peak(host->self, part));
}

static void update_status(struct tk_display *display, const struct tk_host *host)
{
    struct tk_host_status status = {0};
    host->status(host->self, &status);
    if (*status.problem || !status.playing)
        tk_display_set_text(display, TK_SHOW_AUDIO, "%s%s", status.playing ? "" : "NO SOUND ",
                            status.problem);
    else
        tk_display_set_text(display, TK_SHOW_AUDIO, "%s, %g kHz, %d frames", status.backend,
                            status.rate_hz / 1000.0, status.period_frames);
    tk_display_set_text(display, TK_SHOW_CPU, "%.0f %%", 100 * status.load);
    tk_display_set_text(display, TK_SHOW_VOICES, "%u", status.counts.voices);
    tk_display_set_text(display, TK_SHOW_DROPOUTS, "%u", status.dropouts);
    if (status.midi_device_count > 1)
        tk_display_set_text(display, TK_SHOW_MIDI, "%s, and %d more", status.midi_devices[0],
                            status.midi_device_count - 1);
    else
        tk_display_set_text(display, TK_SHOW_MIDI, "%s",
                            status.midi_device_count ? status.midi_devices[0] : "none");
    show_number(display, TK_SHOW_LOAD, status.load);
    show_number(display, TK_SHOW_PULSE,
                status.playing && display->gauges[TK_SHOW_PULSE].number == 0);
}

static void update_scenes(struct tk_display *display, const struct tk_settings *settings)
{
    for (int scene = 1; scene <= TK_SCENE_LAMPS; scene++) {
        float stored = tk_settings_has_scene(settings, scene) ? STORED_SCENE_GLOW : 0;
        show_number(display, TK_SHOW_SCENE + scene - 1, scene == display->scene ? 1 : stored);
        tk_display_set_text(display, TK_SHOW_SCENE_NAME + scene - 1, "%s",
                            tk_stored_scene_name(settings, scene));
    }
    if (display->scene)
        tk_display_set_text(display, TK_SHOW_CURRENT, "%d  %s", display->scene,
                            tk_stored_scene_name(settings, display->scene));
    else
        tk_display_set_text(display, TK_SHOW_CURRENT, "no scene");
}

void tk_display_update(struct tk_display *display, const struct tk_host *host,
                       const struct tk_settings *settings, double now)
{
    if (now >= display->next_meters) {
        display->next_meters = now + METER_PERIOD_S;
        update_meters(display, host, tk_settings_rig(settings)->part_count);
        update_scenes(display, settings);
    }
    if (now >= display->next_status) {
        display->next_status = now + STATUS_PERIOD_S;
        update_status(display, host);
    }
}

bool tk_has_readout(enum tk_param_id param)
{
    return tk_params[param].kind == TK_SETTING &&
           (tk_params[param].unit != TK_UNIT_NONE || tk_params[param].whole);
}

void tk_readout(enum tk_param_id param, float value, char *text, size_t size)
{
    enum tk_unit unit = tk_params[param].unit;
    static const char *const keys[] = {"C",  "C#", "D",  "Eb", "E",  "F",
                                       "F#", "G",  "Ab", "A",  "Bb", "B"};
    if (unit == TK_UNIT_NOTE)
        snprintf(text, size, "%s%d", keys[(int)value % 12], (int)value / 12 - 1);
    else if (tk_params[param].whole && tk_params[param].most == 1)
        snprintf(text, size, "%s", value > 0 ? "on" : "off");
    else if (param == TK_P_CHANNEL && value == TK_EVERY_CHANNEL)
        snprintf(text, size, "all");
    else if (tk_params[param].whole && value == 0)
        snprintf(text, size, "%s", param == TK_P_OUTPUT ? "main" : "none");
    else if (tk_params[param].whole)
        snprintf(text, size, "%d", (int)value);
    else if (unit == TK_UNIT_FADER && value == 0)
        snprintf(text, size, "off");
    else if (unit == TK_UNIT_FADER) /* adding 0 turns -0 into 0 */
        snprintf(text, size, "%+.1f dB", roundf(200 * log10f(tk_fader_gain(value))) / 10 + 0.0f);
    else if (unit == TK_UNIT_SEMITONE)
        snprintf(text, size, "%+.1f st", roundf(10 * value) / 10 + 0.0f);
    else
        snprintf(text, size, "%.4g %s", value, tk_unit_symbol(unit));
}
