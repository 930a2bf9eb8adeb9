#include "engine/kernels/rim.h"

void tk_rim_filter_c(const struct tk_rim *rim)
{
    for (int i = 0; i < rim->count; i++) {
        float wave = rim->waves[i], change = wave - rim->previous[i];
        rim->previous[i] = wave;
        wave -= rim->loss * rim->loss_weight[i] * wave + rim->lowpass[i] * change;
        for (int at = i; at < rim->section_count * rim->count; at += rim->count) {
            float out = rim->coefficients[at] * wave + rim->states[at];
            rim->states[at] = rim->gain * (wave - rim->coefficients[at] * out);
            wave = out;
        }
        rim->waves[i] = wave;
    }
}
