#include "web/admission.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/random.h>
#include <unistd.h>

enum { CONNECTION_BURST = 300, CONNECTIONS_PER_SECOND = 60 };
enum { GUESS_BURST = 5, ALL_GUESS_BURST = 20 };

#define GUESSES_PER_SECOND (1 / 60.0)
#define ALL_GUESSES_PER_SECOND (1 / 30.0)

void tk_admission_configure(struct tk_admission *admission, const struct tk_osc_config *osc,
                            const struct tk_web_config *web)
{
    if (strcmp(web->pin, admission->web.pin) != 0)
        memset(admission->tokens, 0, sizeof admission->tokens);
    admission->osc = *osc;
    admission->web = *web;
}

bool tk_admission_admits(const struct tk_admission *admission, const struct tk_ip *ip)
{
    return tk_osc_admits(&admission->osc, admission->attached, admission->attached_count, ip);
}

/* A new address takes the place of the one that was seen longest ago. */
static struct tk_visitor *visitor_at(struct tk_admission *admission, const struct tk_ip *ip,
                                     double now_s)
{
    struct tk_visitor *found = admission->visitors;
    for (int i = 0; i < TK_MAX_VISITORS && !tk_ip_equal(&found->ip, ip); i++) {
        struct tk_visitor *each = &admission->visitors[i];
        if (tk_ip_equal(&each->ip, ip) || each->seen_s < found->seen_s)
            found = each;
    }
    if (!tk_ip_equal(&found->ip, ip))
        *found = (struct tk_visitor){.ip = *ip};
    found->seen_s = now_s;
    return found;
}

bool tk_admission_has_rate(struct tk_admission *admission, const struct tk_ip *ip, double now_s)
{
    return tk_token_bucket_spend(&visitor_at(admission, ip, now_s)->connections, 1,
                                 CONNECTION_BURST, CONNECTIONS_PER_SECOND, now_s);
}

static bool is_listed(const char *list, const char *name)
{
    static const char gaps[] = ", \t";
    for (const char *at = list; *(at += strspn(at, gaps)); at += strcspn(at, gaps))
        if (strcspn(at, gaps) == strlen(name) && strncasecmp(at, name, strlen(name)) == 0)
            return true;
    return false;
}

bool tk_admission_knows_host(const struct tk_admission *admission, const char *host)
{
    char name[256], own[HOST_NAME_MAX + 1] = "", own_names[2 * sizeof own + 8];
    size_t length = *host == '[' ? strcspn(host, "]") + 1 : strcspn(host, ":");
    if (length > strlen(host) || length >= sizeof name || strchr(host, '%'))
        return false;
    const char *port = host + length;
    if (*port && (*port != ':' || port[1 + strspn(port + 1, "0123456789")]))
        return false;
    snprintf(name, sizeof name, "%.*s", (int)length - (length && port[-1] == '.'), host);
    gethostname(own, sizeof own - 1);
    snprintf(own_names, sizeof own_names, "%s,%.*s.local", own, (int)strcspn(own, "."), own);
    return tk_ip_parse(name, &(struct tk_ip){0}) || is_listed(own_names, name) ||
           is_listed(admission->web.hosts, name);
}

bool tk_origin_is_own(const char *origin, const char *host)
{
    static const char scheme[] = "http://";
    return !*origin || (strncmp(origin, scheme, strlen(scheme)) == 0 &&
                        strcasecmp(origin + strlen(scheme), host) == 0);
}

/* In a time that does not tell where they differ. */
static bool is_same_secret(const char *a, const char *b, size_t size)
{
    volatile unsigned char difference = 0;
    for (size_t i = 0; i < size; i++)
        difference |= (unsigned char)(a[i] ^ b[i]);
    return difference == 0;
}

static bool issue_token(struct tk_admission *admission, const struct tk_ip *ip, double now_s,
                        char text[TK_TOKEN_LENGTH + 1])
{
    unsigned char bytes[TK_TOKEN_LENGTH / 2];
    if (getrandom(bytes, sizeof bytes, GRND_NONBLOCK) != sizeof bytes)
        return false;
    struct tk_token *oldest = admission->tokens;
    for (struct tk_token *each = oldest; each < admission->tokens + TK_MAX_TOKENS; each++)
        oldest = each->until_s < oldest->until_s ? each : oldest;
    *oldest = (struct tk_token){.ip = *ip, .until_s = now_s + TK_TOKEN_LIFE_S};
    for (size_t i = 0; i < sizeof bytes; i++)
        snprintf(oldest->text + 2 * i, 3, "%02x", bytes[i]);
    memcpy(text, oldest->text, sizeof oldest->text);
    return true;
}

enum tk_guess tk_admission_guess(struct tk_admission *admission, const struct tk_ip *ip,
                                 const char *pin, double now_s, char token[TK_TOKEN_LENGTH + 1])
{
    if (!*admission->web.pin)
        return TK_GUESS_NO_PIN;
    struct tk_token_bucket *own = &visitor_at(admission, ip, now_s)->guesses;
    if (!tk_token_bucket_spend(own, 0, GUESS_BURST, GUESSES_PER_SECOND, now_s) ||
        !tk_token_bucket_spend(&admission->guesses, 0, ALL_GUESS_BURST, ALL_GUESSES_PER_SECOND,
                               now_s))
        return TK_GUESS_RATIONED;
    char padded[sizeof admission->web.pin] = "";
    memcpy(padded, pin, strnlen(pin, sizeof padded));
    if (is_same_secret(padded, admission->web.pin, sizeof padded))
        return issue_token(admission, ip, now_s, token) ? TK_GUESS_RIGHT : TK_GUESS_RATIONED;
    own->spent++;
    admission->guesses.spent++;
    return TK_GUESS_WRONG;
}

bool tk_admission_trusts(const struct tk_admission *admission, const struct tk_ip *ip,
                         const char token[TK_TOKEN_LENGTH + 1], double now_s)
{
    for (const struct tk_token *each = admission->tokens; each < admission->tokens + TK_MAX_TOKENS;
         each++)
        if (now_s < each->until_s && tk_ip_equal(&each->ip, ip) &&
            is_same_secret(each->text, token, TK_TOKEN_LENGTH))
            return true;
    return tk_ip_is_loopback(ip);
}
