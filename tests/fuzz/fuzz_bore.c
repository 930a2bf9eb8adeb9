/* openwind and CSV bores. */
#include "tests/fuzz/harness.h"

#include "engine/brass/bore/bore_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const paths[] = {"input.txt", "input.csv"};
    for (int i = 0; i < 2; i++) {
        struct tk_error error = {""};
        struct tk_text text;
        if (!tk_text_decode(&text, paths[i], data, size, &error))
            return 0;
        struct tk_bore bore = TK_BORE_EMPTY;
        judge_bore(tk_bore_file_parse(&bore, &text, TK_BORE_AS_WRITTEN, &error), &bore, &error);
        tk_text_free(&text);
    }
    return 0;
}
