#include "cli/table.h"

#include <stdio.h>
#include <string.h>

enum { MAX_COLUMNS = 8, WIDEST_ALIGNED = 28 };

cJSON *tk_table_add_row(cJSON *table)
{
    cJSON *row = cJSON_CreateObject();
    cJSON_AddItemToArray(table, row);
    return row;
}

static const char *cell_text(const cJSON *cell, char number[32])
{
    if (cJSON_IsBool(cell))
        return cJSON_IsTrue(cell) ? "yes" : "no";
    if (!cJSON_IsNumber(cell))
        return cJSON_IsString(cell) ? cell->valuestring : "";
    snprintf(number, 32, "%g", cell->valuedouble);
    return number;
}

static void print_row(const cJSON *row, const int *widths, bool heading)
{
    int column = 0;
    for (const cJSON *cell = row->child; cell && column < MAX_COLUMNS; cell = cell->next) {
        char number[32];
        printf("  %-*s", cell->next ? widths[column++] : 0,
               heading ? cell->string : cell_text(cell, number));
    }
    putchar('\n');
}

void tk_table_print(const cJSON *table)
{
    if (!table || !table->child)
        return;
    int widths[MAX_COLUMNS] = {0};
    for (const cJSON *row = table->child; row; row = row->next) {
        int column = 0;
        for (const cJSON *cell = row->child; cell && column < MAX_COLUMNS; cell = cell->next) {
            char number[32];
            size_t text = strlen(cell_text(cell, number)), heading = strlen(cell->string);
            int width = (int)(text > heading ? text : heading);
            if (width > widths[column])
                widths[column] = width < WIDEST_ALIGNED ? width : WIDEST_ALIGNED;
            column++;
        }
    }
    print_row(table->child, widths, true);
    for (const cJSON *row = table->child; row; row = row->next)
        print_row(row, widths, false);
}

bool tk_json_print(cJSON *document)
{
    char *text = cJSON_Print(document);
    bool printed = text && puts(text) >= 0;
    cJSON_free(text);
    cJSON_Delete(document);
    return printed;
}
