/* openwind, CSV and NESS bores against their geometry. */
#include "tests/support/reading.h"

#include "engine/brass/bore/bore_file.h"

static struct tk_bore bore;

static bool parse_as(const char *path, const char *chars, struct tk_bore_meaning meaning)
{
    tk_bore_free(&bore);
    struct tk_text text = text_of(path, chars);
    bool read = tk_bore_file_parse(&bore, &text, meaning, &error);
    tk_text_free(&text);
    return read;
}

static bool parse(const char *path, const char *chars)
{
    return parse_as(path, chars, TK_BORE_AS_WRITTEN);
}

static void has_radius(double position_m, double radius_m)
{
    near(tk_bore_radius(&bore, position_m), radius_m, 2e-4 * radius_m);
}

static void is_the_cone(void)
{
    assert_int_equal(bore.point_count, 2);
    near(tk_bore_length(&bore), 1.27, 1e-12);
    has_radius(0, 0.00635);
    has_radius(1.27, 0.0635);
}

TEST(every_spelling_of_a_table_gives_the_same_bore)
{
    static const char *const files[][2] = {
        {"f.txt", "# x (mm) d (mm), says only a comment\n0 0.00635\n\n1.27\t0.0635 # bell\n"},
        {"f.txt", "! UNIT = Millimeter\n!diameter=true\n! version = 1\n0 12,7\n1270 127"},
        {"f.txt", "~0 0.001<~6.35e-3<1\n1.27 ~0.0635"},
        {"f.txt", "x [in]\tDiameter [in]\n0\t0.5\n50\t5"},
        {"f.csv", "x,r\n0,0.00635\n1.27,0.0635\n"},
        {"f.csv", "0,0.00635\n1.27,0.0635\n"},
        {"f.csv", "sep=;\n1912 cornet in B;\n;\nx in mm;d in mm\n0;12,7\n;\n1270;127;bell\n"},
        {"f.csv", "\"position_cm\",\"radius_mm\"\n\"0\",\"6,35\"\n\"127\",\"63,5\"\n"},
        {"f.csv", "Diameter,Position\nmm,m\n12.7,0\n127,1.27"},
        {"f.csv", "# x (cm), radius (cm)\n0,0.635\n127,6.35"},
        {"f.csv", "Radius of my horn in mm\n0,6.35\n1270,63.5"},
        {"f.csv", "x,d\n0 mm, 12.7 mm\n1.27 m,5in"},
        {"f.csv", "x_mm,d_mm,note\n0,12.7,rim\n1270,127,the bell"},
        {"f.csv", "x (mm),d (mm),remark\n0,12.7,1st valve\n1270,127,\"(the bell, 5 in)\""},
        {"f.csv", "x (mm);d (mm)\n0;12,7;Übergang\n1270;127;2 screws"},
        {"f.csv",
         "place,x (mm),diameter (mm)\n\"rim, top\",0,12.7\nvalve 1,1270,127\nTotal,1270,139.7"},
        {"f.csv", ",x (mm),d (mm)\n0,0,12.7\n1,1270,127"},
        {"f.csv", "#;name;x;wall;diameter\n;;mm;mm;mm\n1;rim;0;0,5;12,7\n2;bell;1270;0,4;127"},
        {"f.txt", "! unit = mm\nthe rim 0 6.35 (cup)\nbell 1270 63.5 2nd try"},
        {"f.ini", "x (mm),d (mm)\n0,12.7\n1270,127"},
        {"f.m", "0 0.00635\n1.27 0.0635"},
        {"f.txt", "% by hand\nFS=44100; bore = [0 12.7\n1270 127];"},
        {"f.m", "bore=[0 12.7\n1270 127];"}};
    for (int i = 0; i < TK_COUNT(files); i++) {
        succeeds(parse(files[i][0], files[i][1]));
        is_the_cone();
    }
    succeeds(parse_as("f.csv", "x,r\n0,12.7\n1270,127",
                      (struct tk_bore_meaning){.unit = TK_BORE_MM, .width = TK_BORE_DIAMETER}));
    is_the_cone();
}

TEST(row_numbers_need_no_header)
{
    succeeds(parse("f.txt", "1 0 0.005\n2 0.5 0.01\n3 1.5 0.05"));
    near(tk_bore_length(&bore), 1.5, 0);
    has_radius(0.5, 0.01);
}

TEST(openwind_s_single_files_have_valves)
{
    succeeds(parse("f.ow",
                   "! version = 0.12.0\n! unit = mm\n! diameter = True\n\n"
                   "**********Main Bore**********\n# x0 x1 D0 D1 type param\n"
                   "0 900 12 12 Cylinder\n900 1300 12 110 Bessel 0.7\n\n"
                   "**********Side Components**********\n"
                   "label\tvariety\tposition\tlength\tdiameter\treconnection\n"
                   "piston1 valve 400 170 12 420\npiston2 valve ~450% 50<~85<99 12 460\n\n"
                   "**********Fingering Chart**********\nlabel C D\npiston1 o x\npiston2 0.5 o\n"));
    has_radius(0.5, 0.006);
    assert_int_equal(bore.valve_count, 2);
    near(bore.valves[0].added_m, 0.15, 1e-12);
    near(bore.valves[1].position_m, 0.45, 1e-12);
    near(bore.valves[1].length_m, 0.01, 1e-12);
    near(bore.valves[1].added_m, 0.075, 1e-12);
}

TEST(shapes_follow_their_formulas)
{
    succeeds(parse("f.txt", "0 1 0.01 0.04 Exponential"));
    has_radius(0.5, 0.02);

    succeeds(parse("f.txt", "1 2 0.01 0.08 BESSEL 0.7"));
    double q = pow(8, 1 / 0.7), pole = (1 - q * 2) / (1 - q);
    has_radius(1.5, 0.01 * pow((1 - pole) / (1.5 - pole), 0.7));
    has_radius(1.97, 0.01 * pow((1 - pole) / (1.97 - pole), 0.7));

    /* A chord of 60 on a radius of 50 lies 10 from the arc. */
    succeeds(parse("f.txt", "! unit = mm\n0 60 20 20 circle -50\n60 120 20 20 circle 50"));
    has_radius(0.03, 0.03);
    has_radius(0.09, 0.01);

    /* The natural cubic through 0, 1, 0 is 3u/2 - u^3/2 on its way up. */
    succeeds(parse("f.txt", "0 2 0.01 0.01 spline 1 0.02\n2 3 0.02 0.03 cone"));
    has_radius(0.5, 0.01 + 0.01 * (0.75 - 0.0625));
    has_radius(2.5, 0.025);
}

TEST(a_ness_instrument_is_built_from_its_sections)
{
    succeeds(parse("f.m", "custominstrument=1; temperature=25; xmeg=10; rmeg=20; Leg=1310;\n"
                          "x0eg=[100,200,600]; r0eg=[4,8,3; 8,12,2; 8,12,1]; rbeg=140; fbeg=6;\n"
                          "vpos=[400,450]; vdl=[20,10]; vbl=[130,60];"));
    has_radius(0.005, 0.006);
    has_radius(0.035, 0.002 + 0.001 * (1 - M_SQRT1_2));
    has_radius(0.21, 0.006);
    has_radius(0.61, 0.005);
    has_radius(1.11, 0.007);
    assert_true(bore.linear && bore.celsius == 25 && bore.valve_count == 2);
    near(bore.valves[1].position_m, 0.45, 1e-12);
    near(bore.valves[1].added_m, 0.07, 1e-12);
}

TEST(impossible_and_ambiguous_bores_get_their_line)
{
    static const char *const files[][3] = {
        {"f.txt", "0 0.01\n1 0", "f.txt:2: a radius of 0 mm"},
        {"f.txt", "0 0.01\n1 0.01\n0.5 0.01", "f.txt:3: the position goes back"},
        {"f.txt", "0 0.01\n1 nan", "f.txt:2: expected two numbers"},
        {"f.txt", "0 nan\n1 0.01\n2 0.01", "f.txt:1: expected two numbers"},
        {"f.txt", "0 0.01\n1 1e999", "f.txt:2: "},
        {"f.txt", "0 0.01", "at least two points"},
        {"f.txt", "0 8\n1200 60", "f.txt:1: the unit is ambiguous"},
        {"f.txt", "! unit = yard", "f.txt:1: the unit must be"},
        {"f.txt", "! diamter = True", "did you mean \"diameter\""},
        {"f.txt", "0 1 0.01 0.02 besel 1", "did you mean \"bessel\""},
        {"f.txt", "0 1 0.01 0.02 bessel", "takes one number"},
        {"f.txt", "0 1 0.01 0 exponential", "a radius of 0 mm"},
        {"f.txt", "0 1 0.01 0.02 circle 0.1", "too tight"},
        {"f.txt", "0 1 0.01 0.02 spline 2 0.01", "must rise"},
        {"f.txt", "0 1 0.01 0.02 cone\n2 3 0.02 0.03 cone", "f.txt:2: there is a gap"},
        {"f.csv", "x;r\n0;8\n1200;60", "f.csv:2: the unit is ambiguous"},
        {"f.csv", "x;r\n0;O,01\n1;0,01\n2;0,01", "f.csv:2: expected two numbers"},
        {"f.csv", "x;r\nO;0,01\n1;0,01\n2;0,01", "f.csv:2: expected two numbers"},
        {"f.csv", "x,r\n0,0,01\n1,0,02", "f.csv:2: expected two numbers"},
        {"f.csv", "x (mm),d (mm)\nn/a,17\n12,3.8\n300,11", "f.csv:2: expected two numbers"},
        {"f.csv", "x (mm),d (mm)\n,17\n12,3.8\n300,11", "f.csv:2: expected two numbers"},
        {"f.csv", "place;x (mm);d (mm)\nrim;??;17\na;12;3.8\nb;300;11",
         "f.csv:2: expected two numbers"},
        {"f.csv", "x (mm),d (mm),note\n0,17,rim\n12,3,8\n300,11,a",
         "f.csv:3: expected two numbers"},
        {"f.csv", "x (mm),d (mm),note\n0,17,5\n12,3,8\n300,11,4", "f.csv:2: expected two numbers"},
        {"f.txt", "label variety position length radius reconnection\nv valve .1 .2 .005 .12",
         "name it with `valves`"},
        {"f.txt", "0 0.01\n1 0.01\nlabel variety x l r\nv valve .1 .2 .005",
         "f.txt:4: a valve needs a column named reconnection"},
        {"f.m", "bore=[0,10;\n500,0];", "f.m:2: a radius of 0 mm"},
        {"f.m", "bore=[0,10;500,10];\nvpos=600;vdl=20;vbl=99;",
         "f.m:2: the valve at 600 mm is outside"},
        {"f.m", "bore=[0,10;500,10];vpos=[1,99];\nvdl=20;",
         "f.m:2: vdl has 1 numbers for 2 valves"},
        {"f.m", "lip_frequency=1;", "a NESS score, not an instrument"}};
    for (int i = 0; i < TK_COUNT(files); i++)
        refused(parse(files[i][0], files[i][1]), files[i][2]);
    tk_bore_free(&bore);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_of_a_table_gives_the_same_bore),
        cmocka_unit_test(row_numbers_need_no_header),
        cmocka_unit_test(openwind_s_single_files_have_valves),
        cmocka_unit_test(shapes_follow_their_formulas),
        cmocka_unit_test(a_ness_instrument_is_built_from_its_sections),
        cmocka_unit_test(impossible_and_ambiguous_bores_get_their_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
