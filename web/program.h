/* Running another program for a request. A worker's thread. */
#ifndef TK_WEB_PROGRAM_H
#define TK_WEB_PROGRAM_H

#include "web/exchange.h"

/* Runs it without a shell, for 30 s and 64 MB of output at most. Returns a descriptor of what it
 * wrote; or -1, having answered, if it could not run or its exit status is above `worst_status`. */
int tk_program_run(struct tk_exchange *exchange, const char *const *arguments, int worst_status);

#endif
