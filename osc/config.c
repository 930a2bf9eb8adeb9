#include "osc/config.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

struct fields {
    int port, feedback_port;
    const char *listen, *name;
    double breath_timeout, horizon;
    bool zeroconf;
};

const struct tk_key tk_osc_keys[] = {
    TK_INTEGER_KEY(struct fields, "port", port, NONE, 0, 65535, 8000,
                   "The UDP port; 0 turns OSC off"),
    TK_TEXT_KEY(struct fields, "listen", listen,
                "An address of this machine, or any; 127.0.0.1 if absent"),
    TK_REPEATED_KEY("allow", "Addresses and subnets that may send, or any"),
    TK_INTEGER_KEY(struct fields, "feedback_port", feedback_port, NONE, 0, 65535, 9000,
                   "Where tablets listen; 0 sends nothing"),
    TK_NUMBER_KEY(struct fields, "breath_timeout", breath_timeout, SECOND, 0, 3600, NAN,
                  "Silence from a client after which its breath is released; 0 is never"),
    TK_NUMBER_KEY(struct fields, "horizon", horizon, SECOND, 0, 60, 2,
                  "How far ahead a time tag is believed"),
    TK_SWITCH_KEY(struct fields, "zeroconf", zeroconf, true,
                  "Announce the port when listening beyond loopback"),
    TK_TEXT_KEY(struct fields, "name", name, "The name that Zeroconf announces"),
    {0},
};

static bool allow_one(struct tk_osc_config *config, const char *text, struct tk_place place,
                      struct tk_error *error)
{
    if (config->allowed_count == TK_MAX_ALLOWED)
        return tk_fail(error, place, "allow lists more than %d addresses; use a subnet",
                       TK_MAX_ALLOWED);
    if (!tk_subnet_parse(text, &config->allowed[config->allowed_count++]))
        return tk_fail(error, place,
                       "allow: \"%s\" is not an address or a subnet such as 192.168.4.0/24", text);
    return true;
}

static bool read_allowed(struct tk_osc_config *config, const struct tk_ini_entry *entry,
                         struct tk_error *error)
{
    static const char gaps[] = ", \t";
    for (const char *at = entry->value; *(at += strspn(at, gaps)); at += strcspn(at, gaps)) {
        char word[2 * TK_IP_TEXT];
        snprintf(word, sizeof word, "%.*s", (int)strcspn(at, gaps), at);
        bool any = strcasecmp(word, "any") == 0;
        if (!allow_one(config, any ? "0.0.0.0/0" : word, entry->place, error) ||
            (any && !allow_one(config, "::/0", entry->place, error)))
            return false;
    }
    return true;
}

bool tk_osc_config_read(const struct tk_ini *ini, struct tk_osc_config *config,
                        struct tk_error *error)
{
    const struct tk_ini_section *section = tk_ini_section(ini, "osc", NULL);
    struct fields fields = {0};
    if (!tk_keys_read(section, tk_osc_keys, &fields, error))
        return false;
    *config = (struct tk_osc_config){.port = fields.port,
                                     .feedback_port = fields.feedback_port,
                                     .breath_timeout_s = fields.breath_timeout,
                                     .horizon_s = fields.horizon,
                                     .zeroconf = fields.zeroconf};

    const char *listen = fields.listen ? fields.listen : "127.0.0.1";
    if (strcasecmp(listen, "any") == 0)
        listen = "::";
    if (!tk_ip_parse(listen, &(struct tk_ip){0}))
        return tk_fail(error, tk_ini_place(ini, "osc", "listen"),
                       "listen: \"%s\" is not an address; give one of this machine's, such as "
                       "192.168.4.1, or \"any\"",
                       listen);
    snprintf(config->listen, sizeof config->listen, "%s", listen);

    if (fields.name && strlen(fields.name) >= sizeof config->name)
        return tk_fail(error, tk_ini_place(ini, "osc", "name"), "name is longer than %zu bytes",
                       sizeof config->name - 1);
    snprintf(config->name, sizeof config->name, "%s", fields.name ? fields.name : "");

    for (int i = 0; section && i < section->entry_count; i++)
        if (strcmp(section->entries[i].key, "allow") == 0 &&
            !read_allowed(config, &section->entries[i], error))
            return false;
    return true;
}

bool tk_osc_admits(const struct tk_osc_config *config, const struct tk_subnet *attached,
                   int attached_count, const struct tk_ip *sender)
{
    const struct tk_subnet *subnets = config->allowed_count ? config->allowed : attached;
    for (int i = 0; i < (config->allowed_count ? config->allowed_count : attached_count); i++)
        if (tk_subnet_holds(&subnets[i], sender))
            return true;
    return config->allowed_count == 0 && tk_ip_is_loopback(sender);
}
