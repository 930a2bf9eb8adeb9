/* A stereo sound file, written as it is made, that appears whole or not at all. */
#ifndef TK_CLI_SOUND_FILE_H
#define TK_CLI_SOUND_FILE_H

#include <stdint.h>

#include "engine/base/error.h"

struct tk_sound_format {
    bool flac; /* otherwise WAV, or RF64 if it is too long for that */
    int bits;  /* 16 (dithered), 24, or 32 for floats */
    int rate_hz;
    int64_t frames;
    bool scaled; /* a gain will be given at the end; until then the samples wait on the disk */
};

struct tk_sound_file;

/* Null on failure, and at once if the disk is too small. */
struct tk_sound_file *tk_sound_open(const char *path, struct tk_sound_format format,
                                    struct tk_error *error);

bool tk_sound_write(struct tk_sound_file *file, const float *left, const float *right, int frames,
                    struct tk_error *error);

/* The highest sample so far, before any gain. */
float tk_sound_peak(const struct tk_sound_file *file);

/* Gets all of it onto the disk, and warns if it clipped. The gain is for a scaled file. */
bool tk_sound_finish(struct tk_sound_file *file, double gain, struct tk_error *error);

/* Gives a finished file its name. */
bool tk_sound_commit(struct tk_sound_file *file, struct tk_error *error);

/* Without a commit, nothing is left. It takes null. */
void tk_sound_free(struct tk_sound_file *file);

#endif
