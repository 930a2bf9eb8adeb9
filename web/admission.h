/* Who gets in: by address, by the Host and Origin of a request, and by the PIN. One thread. */
#ifndef TK_WEB_ADMISSION_H
#define TK_WEB_ADMISSION_H

#include "osc/socket.h"
#include "osc/token_bucket.h"
#include "web/config.h"

enum { TK_TOKEN_LENGTH = 32, TK_MAX_TOKENS = 16, TK_MAX_VISITORS = 64 };
enum { TK_TOKEN_LIFE_S = 12 * 3600 };

/* Zeroed, it admits only this machine. */
struct tk_admission {
    struct tk_osc_config osc;
    struct tk_web_config web;
    struct tk_subnet attached[TK_MAX_ATTACHED];
    int attached_count;

    struct tk_visitor {
        struct tk_ip ip;
        double seen_s;
        struct tk_token_bucket connections, guesses;
    } visitors[TK_MAX_VISITORS];
    struct tk_token_bucket guesses; /* of all addresses together */

    struct tk_token {
        char text[TK_TOKEN_LENGTH + 1];
        struct tk_ip ip; /* the only address from which it counts */
        double until_s;
    } tokens[TK_MAX_TOKENS];
};

/* Another PIN ends every token. */
void tk_admission_configure(struct tk_admission *admission, const struct tk_osc_config *osc,
                            const struct tk_web_config *web);

bool tk_admission_admits(const struct tk_admission *admission, const struct tk_ip *ip);

/* Counts a connection; false if that address makes them too fast. */
bool tk_admission_has_rate(struct tk_admission *admission, const struct tk_ip *ip, double now_s);

/* Whether a Host header names this machine. Any other name may be that of a site which has pointed
 * it here, to have its own page count as ours. */
bool tk_admission_knows_host(const struct tk_admission *admission, const char *host);

/* Browsers say whose page makes a request; other programs send no Origin, which is then empty. */
bool tk_origin_is_own(const char *origin, const char *host);

enum tk_guess { TK_GUESS_RIGHT, TK_GUESS_WRONG, TK_GUESS_RATIONED, TK_GUESS_NO_PIN };

/* A right one gives a token. One that is rationed is not looked at. */
enum tk_guess tk_admission_guess(struct tk_admission *admission, const struct tk_ip *ip,
                                 const char *pin, double now_s, char token[TK_TOKEN_LENGTH + 1]);

/* Whether it is this machine, or holds a token. */
bool tk_admission_trusts(const struct tk_admission *admission, const struct tk_ip *ip,
                         const char token[TK_TOKEN_LENGTH + 1], double now_s);

#endif
