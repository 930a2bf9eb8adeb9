#include "engine/model/params.h"

#include <math.h>
#include <stddef.h>
#include <strings.h>

#include "engine/dsp/fader.h"

#define TK_CHOICES(...)              \
    .choices = (const char *const[]) \
    {                                \
        __VA_ARGS__, NULL            \
    }

const struct tk_param tk_params[TK_PARAM_COUNT] = {
#define TK_PARAM(id, name_, kind_, unit_, ...) \
    {.name = name_, .kind = TK_##kind_, .unit = TK_UNIT_##unit_, .least = __VA_ARGS__},
#include "engine/model/params.def"
#undef TK_PARAM
};

int tk_param_find(const char *name)
{
    for (int id = 0; id < TK_PARAM_COUNT; id++)
        if (strcasecmp(name, tk_params[id].name) == 0)
            return id;
    return -1;
}

float tk_param_clamp(enum tk_param_id id, float value)
{
    const struct tk_param *param = &tk_params[id];
    value = fminf(fmaxf(value, param->least), param->most);
    return param->choices || param->whole ? roundf(value) : value;
}
