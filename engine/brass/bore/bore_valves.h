/* openwind's table of side components, for bore_file.c. */
#ifndef TK_BRASS_BORE_BORE_VALVES_H
#define TK_BRASS_BORE_BORE_VALVES_H

#include "engine/brass/bore/bore_heading.h"

enum { TK_VALVE_TABLE_COLUMNS = 12 };

/* Starts as zeros. */
struct tk_valve_table {
    int column_count; /* 0 until its header has been read */
    int roles[TK_VALVE_TABLE_COLUMNS];
};

bool tk_valve_table_is_header(const char *line);

/* Takes in the header or a row, which it cuts up. A bare number is `unit_m` metres. */
bool tk_valve_table_read(struct tk_valve_table *table, char *line, double unit_m,
                         struct tk_bore *bore, struct tk_place place, struct tk_error *error);

#endif
