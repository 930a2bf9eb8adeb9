#include "web/config.h"

#include <stdio.h>
#include <string.h>

struct fields {
    int port;
    const char *pin, *hosts;
};

const struct tk_key tk_web_keys[] = {
    TK_INTEGER_KEY(struct fields, "port", port, NONE, 0, 65535, 8080,
                   "The TCP port of the page and of OSCQuery; 0 turns them off"),
    TK_TEXT_KEY(struct fields, "pin", pin,
                "What another machine must give to touch files, change the rig or power off"),
    TK_TEXT_KEY(struct fields, "hosts", hosts,
                "Names by which browsers reach this machine, besides its own and its addresses"),
    {0},
};

bool tk_web_config_read(const struct tk_ini *ini, struct tk_web_config *config,
                        struct tk_error *error)
{
    struct fields fields = {0};
    if (!tk_keys_read(tk_ini_section(ini, "web", NULL), tk_web_keys, &fields, error))
        return false;
    const char *pin = fields.pin ? fields.pin : "", *hosts = fields.hosts ? fields.hosts : "";
    if (*pin && (strlen(pin) < TK_SHORTEST_PIN || strlen(pin) > TK_LONGEST_PIN))
        return tk_fail(error, tk_ini_place(ini, "web", "pin"), "a pin has %d to %d characters",
                       TK_SHORTEST_PIN, TK_LONGEST_PIN);
    if (strlen(hosts) >= sizeof config->hosts)
        return tk_fail(error, tk_ini_place(ini, "web", "hosts"), "hosts is longer than %zu bytes",
                       sizeof config->hosts - 1);
    *config = (struct tk_web_config){.port = fields.port};
    snprintf(config->pin, sizeof config->pin, "%s", pin);
    snprintf(config->hosts, sizeof config->hosts, "%s", hosts);
    return true;
}
