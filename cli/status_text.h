/* A daemon's report, in words. */
#ifndef TK_CLI_STATUS_TEXT_H
#define TK_CLI_STATUS_TEXT_H

#include <cJSON.h>
#include <stdio.h>

/* The report comes from the network, so anything may be missing from it. */
void tk_status_print(const cJSON *report, FILE *to);

/* Its audio inputs alone, and one of them. */
void tk_status_print_inputs(const cJSON *report, FILE *to);
void tk_status_print_input(const cJSON *input, FILE *to);

#endif
