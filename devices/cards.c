#include "devices/cards.h"

#include <alsa/asoundlib.h>
#include <limits.h>

#include "devices/pattern.h"
#include "devices/system_file.h"

static void discard_message(const char *file, int line, const char *function, int code,
                            const char *format, ...)
{
    (void)file, (void)line, (void)function, (void)code, (void)format;
}

void tk_alsa_silence_errors(void)
{
    snd_lib_error_set_handler(discard_message);
}

/* -1 if it has none, like a keyboard or a microphone. */
static int first_playback_device(snd_ctl_t *control, snd_pcm_info_t *info)
{
    snd_pcm_info_set_stream(info, SND_PCM_STREAM_PLAYBACK);
    int device = -1;
    while (snd_ctl_pcm_next_device(control, &device) == 0 && device >= 0) {
        snd_pcm_info_set_device(info, device);
        if (snd_ctl_pcm_info(control, info) == 0)
            return device;
    }
    return -1;
}

/* False if its control device does not open. */
static bool read_from_control(struct tk_card *card)
{
    char name[16];
    snprintf(name, sizeof name, "hw:%d", card->number);
    snd_ctl_t *control;
    if (snd_ctl_open(&control, name, 0) < 0)
        return false;
    snd_ctl_card_info_t *info;
    snd_pcm_info_t *pcm;
    snd_ctl_card_info_alloca(&info);
    snd_pcm_info_alloca(&pcm);
    card->device = snd_ctl_card_info(control, info) == 0 ? first_playback_device(control, pcm) : -1;
    snd_ctl_close(control);
    snprintf(card->id, sizeof card->id, "%s", snd_ctl_card_info_get_id(info));
    snprintf(card->name, sizeof card->name, "%s", snd_ctl_card_info_get_name(info));
    snprintf(card->all_names, sizeof card->all_names, "%s - %s - %s",
             snd_ctl_card_info_get_driver(info), card->name, snd_ctl_card_info_get_longname(info));
    if (strcasestr(snd_pcm_info_get_name(pcm), "hdmi")) /* a graphics card's may not say so */
        card->kind = TK_CARD_HDMI;
    return true;
}

/* For a card that this user may not open, and for a copy of a machine. /proc/asound/cards has two
 * lines for each: "NUMBER [ID]: DRIVER - NAME", and the long name. */
static void read_from_proc(const char *root, struct tk_card *card)
{
    char text[TK_SYSTEM_TEXT], heading[64];
    glob_t found = tk_system_file_find("%s/proc/asound/card%d/pcm[0-9]*p", root, card->number);
    card->device = found.gl_pathc
                       ? (int)strtol(strrchr(found.gl_pathv[0], '/') + strlen("/pcm"), NULL, 10)
                       : -1;
    globfree(&found);
    snprintf(card->id, sizeof card->id, "%.31s",
             tk_system_file_read(text, "%s/proc/asound/card%d/id", root, card->number));
    snprintf(heading, sizeof heading, "%2d [%s", card->number, card->id);
    const char *entry = strstr(tk_system_file_read(text, "%s/proc/asound/cards", root), heading);
    const char *names = entry ? strstr(entry, "]: ") : NULL;
    if (!names)
        return;
    names += strlen("]: ");
    int first = (int)strcspn(names, "\n");
    const char *second = names + first + strspn(names + first, "\n ");
    snprintf(card->name, sizeof card->name, "%.*s", first, names);
    snprintf(card->all_names, sizeof card->all_names, "%.*s - %.*s", first, names,
             (int)strcspn(second, "\n"), second);
}

/* What is on neither USB nor PCI, and is not one of the Pi's own, is on its I2S pins. */
static enum tk_card_kind kind_of(const char *root, const struct tk_card *card)
{
    char path[PATH_MAX], bus_path[PATH_MAX] = "", text[TK_SYSTEM_TEXT];
    snprintf(path, sizeof path, "%s/sys/class/sound/card%d", root, card->number);
    if (readlink(path, bus_path, sizeof bus_path - 1) < 0)
        *bus_path = '\0';
    if (strstr(bus_path, "/usb") || strstr(card->all_names, "USB-Audio") ||
        *tk_system_file_read(text, "%s/proc/asound/card%d/usbid", root, card->number))
        return TK_CARD_USB;
    if (card->kind == TK_CARD_HDMI || strcasestr(card->id, "hdmi"))
        return TK_CARD_HDMI;
    if (strstr(bus_path, "/pci") || tk_patterns_match("headphone", card->id) ||
        tk_patterns_match("bcm2835 headphone, bcm2835 ALSA", card->name))
        return TK_CARD_BUILT_IN;
    return tk_patterns_match("loopback, dummy, pcsp", card->id) ? TK_CARD_VIRTUAL : TK_CARD_HAT;
}

/* False only if there are video connectors that carry sound, and none has a display. */
static bool may_have_display(const char *root)
{
    char text[TK_SYSTEM_TEXT];
    glob_t found = tk_system_file_find("%s/sys/class/drm/card*-[HD][DP][M-]*/status", root);
    bool connected = found.gl_pathc == 0;
    for (size_t i = 0; i < found.gl_pathc; i++)
        connected |=
            strcmp(tk_system_file_read(text, "%s", found.gl_pathv[i]), "disconnected") != 0;
    globfree(&found);
    return connected;
}

static void find_owner(const char *root, struct tk_card *card)
{
    char text[TK_SYSTEM_TEXT];
    tk_system_file_read(text, "%s/proc/asound/card%d/pcm%dp/sub0/status", root, card->number,
                        card->device);
    long thread = (long)tk_system_file_number(text, "owner_pid");
    if (thread <= 0)
        return;
    tk_system_file_read(text, "%s/proc/%ld/status", root, thread);
    long process = (long)tk_system_file_number(text, "Tgid");
    card->owner_pid = process > 0 ? process : thread;
    snprintf(card->owner, sizeof card->owner, "%.31s",
             tk_system_file_read(text, "%s/proc/%ld/comm", root, card->owner_pid));
}

static bool read_card(const char *root, int number, struct tk_card *card)
{
    char control[PATH_MAX], folder[PATH_MAX];
    snprintf(control, sizeof control, "%s/dev/snd/controlC%d", root, number);
    snprintf(folder, sizeof folder, "%s/proc/asound/card%d", root, number);
    *card = (struct tk_card){.number = number, .accessible = access(control, W_OK) == 0};
    if (!card->accessible && access(folder, F_OK) != 0)
        return false;
    if (*root || !card->accessible || !read_from_control(card))
        read_from_proc(root, card);
    if (card->device < 0)
        return false;
    card->kind = kind_of(root, card);
    card->no_display = card->kind == TK_CARD_HDMI && !may_have_display(root);
    find_owner(root, card);
    return true;
}

void tk_cards_list(const char *root, struct tk_cards *cards)
{
    tk_alsa_silence_errors();
    cards->count = 0;
    for (int number = 0; number < TK_MAX_CARDS; number++) {
        struct tk_card card;
        if (!read_card(root, number, &card))
            continue;
        int at = cards->count++;
        for (; at > 0 && cards->items[at - 1].kind > card.kind; at--)
            cards->items[at] = cards->items[at - 1];
        cards->items[at] = card;
    }
}
