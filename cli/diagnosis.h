/* Looks at a machine for what stands in the way of good audio. It reads /proc, /sys and /dev, and
 * asks a running daemon about its output or else tries the outputs as the daemon would. */
#ifndef TK_CLI_DIAGNOSIS_H
#define TK_CLI_DIAGNOSIS_H

#include <cjson/cJSON.h>

#include "engine/rig/devices.h"
#include "osc/config.h"

/* An array of {"check", "ok", "finding", "fix"}. `root` is put before every path, and is empty for
 * this machine. */
cJSON *tk_diagnose(const char *root, const struct tk_devices *devices,
                   const struct tk_osc_config *osc);

#endif
