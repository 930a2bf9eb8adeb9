#include "engine/struck/keys.h"

#include "engine/struck/striker.h"

#define MOST_CORES 8

bool tk_read_sections(const struct tk_ini *ini, const struct tk_section_keys *sections,
                      void *fields, struct tk_error *error)
{
    for (const struct tk_section_keys *at = sections; at->kind; at++)
        if (at->keys != tk_striker_keys &&
            !tk_keys_read(tk_ini_section(ini, at->kind, NULL), at->keys, fields, error))
            return false;
    return true;
}

bool tk_check_range(const struct tk_ini *ini, const char *section, int lowest, int highest,
                    struct tk_error *error)
{
    struct tk_place place = tk_ini_place(ini, section, lowest ? "lowest" : "highest");
    if ((lowest == 0) != (highest == 0))
        return tk_fail(error, place, "give both lowest and highest, or neither");
    return lowest <= highest || tk_fail(error, place, "lowest may not lie above highest");
}

bool tk_check_cost(double cores, struct tk_place place, const char *what, const char *remedy,
                   struct tk_error *error)
{
    return cores <= MOST_CORES ||
           tk_fail(error, place,
                   "too large to run: %s would take about %.1f Raspberry Pi 4 cores, and the limit "
                   "is %d; %s would do",
                   what, cores, MOST_CORES, remedy);
}
