/* The machine's ALSA cards that can play, and what kind each is. Not for the audio thread. */
#ifndef TK_DEVICES_CARDS_H
#define TK_DEVICES_CARDS_H

#include <stdbool.h>

enum { TK_MAX_CARDS = 32, TK_DEVICE_NAME = 96 };

/* In order of preference. */
enum tk_card_kind {
    TK_CARD_HAT,
    TK_CARD_USB,
    TK_CARD_BUILT_IN, /* a Pi's headphone jack, or a PC's own codec */
    TK_CARD_HDMI,
    TK_CARD_VIRTUAL, /* snd-aloop, snd-dummy and the PC speaker */
};

struct tk_card {
    int number, device; /* `device` is its first playback PCM */
    char id[32];
    char name[80];
    char all_names[256]; /* driver, name and long name, to match patterns against */
    enum tk_card_kind kind;
    bool no_display; /* it is HDMI, and every connector is unplugged */
    bool accessible; /* this user may open it */
    char owner[32];  /* the program that is playing on it, if that can be seen; or empty */
    long owner_pid;  /* 0 if it is free */
};

struct tk_cards {
    struct tk_card items[TK_MAX_CARDS]; /* by kind, then by number */
    int count;
};

/* `root` is empty for this machine, or else a copy of another's /proc, /sys and /dev. */
void tk_cards_list(const char *root, struct tk_cards *cards);

/* Stops alsa-lib from printing to standard error at every failed open. */
void tk_alsa_silence_errors(void);

#endif
