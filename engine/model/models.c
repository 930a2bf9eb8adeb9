/* The list of models, which the build gathers from mk/. */
#include "engine/model/model.h"

const char *const tk_quality_names[] = {"economy", "standard", "studio", "auto", NULL};

#define TK_MODEL(name) extern const struct tk_model tk_model_##name;
#include "models.def"
#undef TK_MODEL

#define TK_MODEL(name) &tk_model_##name,
const struct tk_model *const tk_models[] = {
#include "models.def" // NOLINT(readability-duplicate-include)
    NULL};
