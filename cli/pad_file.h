/* A sound file that stands for the audio inputs, and the score of the strokes found in it. */
#ifndef TK_CLI_PAD_FILE_H
#define TK_CLI_PAD_FILE_H

#include "engine/engine.h"

struct tk_pad_file;

/* Whether it begins as a sound file does. */
bool tk_pad_file_recognise(const char *path);

/* It is brought to `rate_hz`. `score` may be null. The paths and the rig must outlive it. Null on
 * failure. */
struct tk_pad_file *tk_pad_file_open(const char *path, const char *score, const struct tk_rig *rig,
                                     int rate_hz, int block_frames, struct tk_error *error);

double tk_pad_file_seconds(const struct tk_pad_file *file);

/* Gives the engine the next block. */
void tk_pad_file_play(struct tk_pad_file *file, struct tk_engine *engine, int frames);

/* After each block. */
void tk_pad_file_take_strokes(struct tk_pad_file *file, struct tk_engine *engine);

/* Gives the score its name. */
bool tk_pad_file_commit(struct tk_pad_file *file, struct tk_error *error);

/* It takes null. */
void tk_pad_file_free(struct tk_pad_file *file);

#endif
