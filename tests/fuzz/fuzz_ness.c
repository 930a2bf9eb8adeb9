/* NESS instruments and scores. */
#include "tests/fuzz/harness.h"

#include "engine/brass/bore/ness_instrument.h"
#include "engine/rig/ness_score.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct tk_error error = {""};
    struct tk_text text;
    if (!tk_text_decode(&text, "input.m", data, size, &error))
        return 0;
    struct tk_bore bore = TK_BORE_EMPTY;
    judge_bore(tk_ness_instrument_parse(&bore, &text, &error), &bore, &error);

    int trumpet = tk_rig_find(band(), "/trumpet");
    require(trumpet >= 0);
    struct tk_sequence sequence = {0};
    bool read = tk_ness_score_parse(&sequence, &text, &band()->targets[trumpet], trumpet, &error);
    judge_sequence(read, &sequence, &error);
    tk_text_free(&text);
    return 0;
}
