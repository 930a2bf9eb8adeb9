/* What is remembered: settings, scenes and learned controllers. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "tests/osc/fixture.h"

static void reload(struct tk_rig *rig, bool through_text)
{
    struct tk_error error;
    char *text = tk_settings_to_text(fixture.settings);
    struct tk_settings *settings =
        through_text ? tk_settings_from_text(rig, "state", text, strlen(text), &error)
                     : tk_settings_copy_for_rig(fixture.settings, rig);
    assert_non_null(settings);
    tk_server_reload(fixture.server, &fixture.config, settings, fixture.now);
    free(text);
    tk_settings_free(fixture.settings);
    tk_rig_free(fixture.rig);
    fixture.settings = settings;
    fixture.rig = rig;
}

static int learned(const char *address)
{
    int target;
    enum tk_param_id param;
    struct tk_event event;
    assert_true(tk_rig_find_param(fixture.rig, address, &target, &param));
    tk_settings_binding(fixture.settings, target, param, &event);
    return event.binding.controller;
}

static void a_scene_recalls_settings_at_one_instant_and_leaves_the_playing_alone(void **state)
{
    (void)state;
    send1(0, "/trumpet/gain", 0.5);
    send1(0, "/trumpet/mute", 2);
    send0(0, "/tucket/scene/save/3");
    send1(0, "/trumpet/gain", 0.1);
    send1(0, "/trumpet/mute", 0);
    send1(0, "/kit/snare/tune", 3);
    send1(0, "/trumpet/breath", 0.6);
    fixture_forget();
    send1(0, "/tucket/scene/load/3", 1);
    assert_int_equal(fixture.pushed_count, 4);
    assert_int_equal(fixture.pushed[3].event.type, TK_EVENT_CLEAR_PROGRAMS);
    assert_int_equal(fixture.pushed[0].group, fixture.pushed[3].group);
    assert_true(last_pushed("/kit/snare/tune")->event.arguments[0] == 0);
    assert_true(value_at("/trumpet/mute") == 2 && value_at("/trumpet/breath") == 0.6f);
    fixture_wait(1);
    assert_true(last_heard(0, "/trumpet/gain")->numbers[0] == 0.5f);
    assert_true(last_heard(0, "/tucket/show/scene/3")->numbers[0] == 1);

    send0(0, "/tucket/reset");
    assert_true(value_at("/trumpet/mute") == 0);
    notice_at(TK_NOTICE_SCENE, "/tucket/panic", 0, 3);
    assert_true(last_pushed("/trumpet/mute")->event.arguments[0] == 2);
    notice_at(TK_NOTICE_SCENE, "/tucket/panic", 0, 4);
    assert_true(value_at("/trumpet/mute") == 2);
    assert_non_null(strstr(fixture.log, "scene 4, which is empty"));
}

static void learning_takes_the_next_control_that_is_touched(void **state)
{
    (void)state;
    send1(0, "/tucket/learn", 1);
    send1(0, "/tucket/learn", 0);
    send1(1, "/trombone/pan", 0.1);
    send2(0, "/trumpet/note", 60, 0.7);
    assert_int_equal(types_pushed(TK_EVENT_LEARN), 0);
    send1(0, "/trumpet/gain", 0.5);
    send1(0, "/trumpet/pan", 0.5);
    assert_int_equal(types_pushed(TK_EVENT_LEARN), 1);
    assert_int_equal(fixture.pushed[fixture.pushed_count - 2].event.param, TK_P_GAIN);

    notice_at(TK_NOTICE_LEARNED, "/trumpet/gain", 0, 74);
    notice_at(TK_NOTICE_LEARNED, "/kit/snare/strike", 0, 74);
    assert_int_equal(learned("/trumpet/gain"), -1);
    assert_int_equal(learned("/kit/snare/strike"), 74);
    send0(0, "/tucket/unlearn");
    send1(0, "/kit/snare/strike", 0.5);
    assert_int_equal(learned("/kit/snare/strike"), -1);
    assert_int_equal(types_pushed(TK_EVENT_BIND), 1);
}

static void a_new_engine_is_told_settings_and_controllers_but_no_gestures(void **state)
{
    (void)state;
    send1(0, "/trumpet/gain", 0.5);
    send1(0, "/trumpet/breath", 0.5);
    notice_at(TK_NOTICE_LEARNED, "/trumpet/lip", 0, 74);
    fixture_forget();
    tk_server_engine_started(fixture.server, true);
    assert_true(last_pushed("/trumpet/gain")->event.arguments[0] == 0.5f);
    assert_int_equal(types_pushed(TK_EVENT_BIND), 1);
    assert_true(times_pushed("/trumpet/breath") == 0 && value_at("/trumpet/breath") == 0);
}

static void only_what_is_stored_counts_as_a_revision(void **state)
{
    (void)state;
    send1(0, "/trumpet/breath", 0.5);
    send1(0, "/trumpet/gain", value_at("/trumpet/gain"));
    send0(0, "/trumpet/gain/unlearn");
    assert_int_equal(tk_settings_revision(fixture.settings), 0);
    send1(0, "/trumpet/gain", 0.5);
    notice_at(TK_NOTICE_LEARNED, "/trumpet/lip", 0, 74);
    assert_int_equal(tk_settings_revision(fixture.settings), 2);
    send0(0, "/tucket/scene/save/1");
    assert_true(tk_settings_revision(fixture.settings) > 2);
}

static void the_latest_word_wins_between_user_and_rig_file(void **state)
{
    (void)state;
    for (int through_text = 0; through_text < 2; through_text++) {
        fixture_open("");
        send1(0, "/trombone/gain", 1 / 3.0);
        send1(0, "/trombone/transpose", 2);
        reload(fixture_rig("pan = 0.25\ntranspose = -12"), through_text);
        assert_true(value_at("/trombone/gain") == 1 / 3.0f);
        assert_true(value_at("/trombone/pan") == 0.25f);
        assert_true(value_at("/trombone/transpose") == -12);
    }
}

static void what_belongs_to_an_absent_part_returns_with_it(void **state)
{
    (void)state;
    reload(fixture_rig("[part tuba]"), true);
    send1(0, "/tuba/gain", 0.25);
    send0(0, "/tucket/scene/save/128");
    send1(0, "/tuba/gain", 0.5);
    notice_at(TK_NOTICE_LEARNED, "/tuba/lip", 0, 74);
    reload(fixture_rig(""), false);
    send0(0, "/tucket/scene/save/128");
    reload(fixture_rig(""), true);
    reload(fixture_rig("[part horn]\n[part tuba]"), true);
    assert_true(value_at("/tuba/gain") == 0.5f);
    assert_int_equal(learned("/tuba/lip"), 74);
    send0(0, "/tucket/scene/load/128");
    assert_true(value_at("/tuba/gain") == 0.25f);
}

static void damaged_text_is_refused_and_odd_entries_are_passed_over(void **state)
{
    (void)state;
    static const char *const damaged[] = {"", "{\"version\": 1, \"sett", "[1]", "{}",
                                          "{\"version\": 2}"};
    struct tk_error error;
    for (int i = 0; i < TK_COUNT(damaged); i++) {
        assert_null(
            tk_settings_from_text(fixture.rig, "f", damaged[i], strlen(damaged[i]), &error));
        assert_memory_equal(error.text, "f: ", 3);
    }
    static const char odd[] =
        "{\"version\": 1, \"new\": 1, \"settings\": {\"/trumpet/gain\": {\"value\": 1e999},"
        " \"/trumpet/breath\": {\"value\": 1, \"rig\": 0}, \"/trumpet/pan\": [1]},"
        " \"controllers\": {\"/trumpet/lip\": {\"channel\": 17, \"controller\": 1}},"
        " \"scenes\": {\"1\": [1], \"2\": {\"/trumpet/breath\": 1, \"/trumpet/pan\": \"x\"}}}";
    struct tk_settings *settings =
        tk_settings_from_text(fixture.rig, "f", odd, strlen(odd), &error);
    assert_false(tk_settings_has_scene(settings, 1));
    tk_settings_load_scene(settings, 2);
    assert_memory_equal(tk_settings_values(settings), tk_settings_values(fixture.settings),
                        fixture.rig->target_count * sizeof *tk_settings_values(settings));
    tk_settings_free(settings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_scene_recalls_settings_at_one_instant_and_leaves_the_playing_alone),
        FIXTURE_TEST(learning_takes_the_next_control_that_is_touched),
        FIXTURE_TEST(a_new_engine_is_told_settings_and_controllers_but_no_gestures),
        FIXTURE_TEST(only_what_is_stored_counts_as_a_revision),
        FIXTURE_TEST(the_latest_word_wins_between_user_and_rig_file),
        FIXTURE_TEST(what_belongs_to_an_absent_part_returns_with_it),
        FIXTURE_TEST(damaged_text_is_refused_and_odd_entries_are_passed_over),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
