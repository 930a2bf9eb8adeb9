/* MATLAB's assignments, and NESS scores as ramps. */
#include "tests/support/reading.h"

#include "engine/load/matlab.h"
#include "engine/rig/ness_score.h"

static struct tk_sequence sequence;

/* The script's x, as MATLAB would print it; null on failure. */
static const char *evaluate(const char *chars)
{
    static char printed[200];
    struct tk_matlab script;
    struct tk_text text = text_of("f", chars);
    const struct tk_matrix *x =
        tk_matlab_parse(&script, &text, &error) ? tk_matlab_matrix(&script, "x", &error) : NULL;
    printed[0] = '\0';
    for (int i = 0, used = 0; x && i < x->rows * x->columns; i++)
        used += sprintf(printed + used, "%s%g",
                        !i               ? ""
                        : i % x->columns ? ","
                                         : ";",
                        x->cells[i].number);
    tk_matlab_free(&script);
    tk_text_free(&text);
    return x ? printed : NULL;
}

TEST(expressions_are_read_as_matlab_would)
{
    static const char *const cases[][2] = {
        {"x=.01", "0.01"},
        {"x = 1e+1 % ten", "10"},
        {"x=20,5;", "20.5"},
        {"x=-2^2+2^-1*4-6/2/3", "-3"},
        {"x=2^3^2", "64"},
        {"a=2,b=a*(a+1);X=b", "6"},
        {"x=[1 -2, 3 - 4, 5-6 +7]", "1,-2,-1,-1,7"},
        {"x=[1,2 %c\n\n3,...c\n4;];", "1,2;3,4"},
        {"a=[1 2];x=[a' 2*a';a./[2 4]]", "1,2;2,4;0.5,0.5"},
        {"x=2.^[1 2]", "2,4"},
        {"x=[]", ""},
        {"clear all; global a ...\n x\nn='a;x=2%'; y=sin([1\n2]); disp('x=3'), x=1", "1"},
        {"%{\nx=1\n%}\nx=2\n %{\nx=3\n %}", "2"}};
    for (int i = 0; i < TK_COUNT(cases); i++) {
        const char *printed = evaluate(cases[i][0]);
        succeeds(printed);
        assert_string_equal(printed, cases[i][1]);
    }
}

TEST(what_cannot_be_worked_out_is_refused_if_it_is_needed)
{
    static const char *const cases[][2] = {
        {"y=linspace(0,1,5);\nx=y;", "f:1: cannot work out linspace"},
        {"x=[1,2;\n3];", "f:2: this row has 1 numbers"},
        {"\ny=[1,2;\nx=1;", "f:3: "},
        {"x=[1,2", "f:1: this [ is never closed"},
        {"x=1/0", "not finite"},
        {"x=[1 2];\nx(2)=3;", "f:2: cannot set a part of x"},
        {"x=[1 2]*[1 2]", "cannot apply *"},
        {"x=1:3", "expected a semicolon"},
        {"x=1;\nif x\nx=2\nend", "f:2: cannot run \"if\""}};
    for (int i = 0; i < TK_COUNT(cases); i++)
        refused(evaluate(cases[i][0]), cases[i][1]);

    char *chars = repeated("x=", "(", 100000, "1");
    refused(evaluate(chars), "nested deeper than the limit of 64");
    free(chars);
    refused(evaluate(chars = repeated("", "a%d=1;", 300, "")), "more variables");
    free(chars);
}

static bool parse_score(const char *chars)
{
    struct tk_target horn = {0};
    for (int param = TK_P_RAW_PRESSURE; param <= TK_P_RAW_VALVE_RATE_6; param++)
        horn.takes[param] = true;
    horn.takes[TK_P_VALVE_1] = true;
    tk_sequence_free(&sequence);
    struct tk_text text = text_of("f", chars);
    bool read = tk_ness_score_parse(&sequence, &text, &horn, 1, &error);
    tk_text_free(&text);
    return read;
}

/* What a parameter that obeys the ramps is at that time. */
static double value_at(enum tk_param_id param, double seconds)
{
    double value = NAN;
    for (int i = 0; i < sequence.count && sequence.events[i].seconds <= seconds; i++) {
        const struct tk_timed_event *cue = &sequence.events[i];
        double to = cue->event.arguments[0],
               share = (seconds - cue->seconds) / cue->event.arguments[1];
        if (cue->event.param == param)
            value = share < 1 ? value + share * (to - value) : to;
    }
    return value;
}

TEST(breakpoints_are_joined_by_lines_and_held_at_the_ends)
{
    succeeds(parse_score("T=1; maxout=0.9; FS=96000; lip_frequency=300;\n"
                         "pressure=[1,100; 2,300; 2,0; 3,50]; valveopening=[0,1,1; 2,0,1];"));
    assert_true(sequence.seconds == 3 && sequence.peak == 0.9 && sequence.rate_hz == 96000);
    near(value_at(TK_P_RAW_LIP_FREQUENCY, 2), 300, 0);
    near(value_at(TK_P_RAW_PRESSURE, 0), 100, 0);
    near(value_at(TK_P_RAW_PRESSURE, 1.25), 150, 1e-6);
    near(value_at(TK_P_RAW_PRESSURE, 2.5), 25, 1e-6);
    near(value_at(TK_P_VALVE_1, 0.5), 0.25, 1e-6);
}

TEST(an_oscillator_turns_as_often_as_in_ness)
{
    succeeds(parse_score("lip_frequency=300; pressure=1; vibfreq=[1,5; 2,8];"));
    double turns = 0;
    for (int i = 0; i < 300; i++)
        turns += value_at(TK_P_RAW_VIBRATO_RATE, (i + 0.5) / 100) / 100;
    near(turns, 8 * 3, 1e-3); /* f(t) t */
}

TEST(mistakes_in_a_score_get_their_line)
{
    refused(parse_score("\nlip_frequncy=300;"),
            "f:2: lip_frequency is not set; is \"lip_frequncy\"");
    refused(parse_score("lip_frequency=[0,300;2,300;\n1,300];"), "f:2: the times of lip_frequency");
    refused(parse_score("lip_frequency=[0,300,1,400];"), "rows of a time and a value");
    refused(parse_score("lip_frequency=300;\npressure=[0,1e9];"), "f:2: pressure must be from");
    refused(parse_score("lip_frequency=300;\nvalveopening=[0,1,0];"),
            "f:2: the score presses valve 2");
    refused(parse_score("lip_frequency=[1e9,300];"), "6 hours");
    refused(parse_score("bore=[0,1;2,3];"), "a NESS instrument, not a score");
    tk_sequence_free(&sequence);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(expressions_are_read_as_matlab_would),
        cmocka_unit_test(what_cannot_be_worked_out_is_refused_if_it_is_needed),
        cmocka_unit_test(breakpoints_are_joined_by_lines_and_held_at_the_ends),
        cmocka_unit_test(an_oscillator_turns_as_often_as_in_ness),
        cmocka_unit_test(mistakes_in_a_score_get_their_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
