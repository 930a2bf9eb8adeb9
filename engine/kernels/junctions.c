#include "engine/kernels/junctions.h"

#include <stdint.h>

void tk_junctions_gather_c(const struct tk_junctions *junctions)
{
    float *values = junctions->values;
    for (int i = 0; i < junctions->count; i++) {
        float sum = 0;
        for (int p = 0; p < junctions->port_count; p++)
            sum += ((const float *)junctions->ports[p])[i];
        values[i] = junctions->share * sum + junctions->feedback * values[i];
    }
}

void tk_junctions_scatter_c(const struct tk_junctions *junctions)
{
    const float *values = junctions->values;
    float gain = junctions->gain;
    for (int p = 0; p < junctions->port_count; p++) {
        float *port = junctions->ports[p];
        for (int i = 0; i < junctions->count; i++)
            port[i] = gain * (values[i] - port[i]);
    }
}

void tk_junctions_gather_integer_c(const struct tk_junctions *junctions)
{
    uint32_t *sums = junctions->values;
    for (int i = 0; i < junctions->count; i++) {
        uint32_t sum = 0;
        for (int p = 0; p < 4; p++)
            sum += ((const uint32_t *)junctions->ports[p])[i];
        sums[i] = sum;
    }
}

void tk_junctions_scatter_integer_c(const struct tk_junctions *junctions)
{
    const int32_t *sums = junctions->values;
    for (int p = 0; p < 4; p++) {
        uint32_t *port = junctions->ports[p];
        for (int i = 0; i < junctions->count; i++) {
            int32_t lost_bit = p < 2 ? sums[i] & 1 : 0;
            port[i] = (uint32_t)((sums[i] >> 1) + lost_bit) - port[i];
        }
    }
}
