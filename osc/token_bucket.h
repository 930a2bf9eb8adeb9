/* A token-bucket rate limiter: `burst` tokens, refilled at `per_second`. Zero-initialised, it is
 * full. */
#ifndef TK_OSC_TOKEN_BUCKET_H
#define TK_OSC_TOKEN_BUCKET_H

#include <math.h>
#include <stdbool.h>

struct tk_token_bucket {
    double spent, when;
};

/* Grants any cost while one token is left, so that a cost above `burst` is not refused for ever. */
static inline bool tk_token_bucket_spend(struct tk_token_bucket *rate_limit, double cost,
                                         double burst, double per_second, double now)
{
    rate_limit->spent = fmax(0, rate_limit->spent - fmax(0, now - rate_limit->when) * per_second);
    rate_limit->when = now;
    if (rate_limit->spent > burst - 1)
        return false;
    rate_limit->spent += cost;
    return true;
}

#endif
