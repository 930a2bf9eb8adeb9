/* What the server makes of each packet: good, odd, bad and unwelcome. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine/base/memory.h"
#include "tests/osc/booth.h"

static void a_query_sees_the_value_just_set(void **state)
{
    (void)state;
    say1(0, "/Trumpet/GAIN", 0.625);
    say0(0, "/trumpet/gain");
    assert_true(last_heard(0, "/trumpet/gain")->numbers[0] == 0.625f);
    assert_true(last_pushed("/trumpet/gain")->event.arguments[0] == 0.625f);
    assert_int_equal(booth.pushed_count, 1);
    say1(0, "/tucket/tuning", 1000);
    assert_true(value_at("/tucket/tuning") == tk_params[TK_P_TUNING].most);
}

static void every_parameter_can_be_set_queried_and_learned(void **state)
{
    (void)state;
    struct tk_address row;
    for (int cursor = 0; tk_address_next(booth.rig, &cursor, &row) && row.param >= 0;) {
        booth_forget();
        booth.now += 1;
        if (tk_param_has_value(row.param)) {
            say1(0, row.address, tk_params[row.param].most);
            say0(0, row.address);
            assert_true(last_heard(0, row.address)->numbers[0] == tk_params[row.param].most);
            assert_int_equal(times_pushed(row.address), 1);
        }
        char learn[2 * TK_MAX_ADDRESS];
        snprintf(learn, sizeof learn, "%s/learn", row.address);
        say0(0, learn);
        assert_int_equal(types_pushed(TK_EVENT_LEARN), tk_can_be_learned(row.param));
    }
}

static void numbers_come_in_any_type(void **state)
{
    (void)state;
    static const float expected[] = {1, 0.25f, 0, 1, 0, 1};
    lo_message messages[TK_COUNT(expected)];
    for (int i = 0; i < TK_COUNT(expected); i++)
        messages[i] = lo_message_new();
    lo_message_add_int32(messages[0], 1);
    lo_message_add_double(messages[1], 0.25);
    lo_message_add_int64(messages[2], 0);
    lo_message_add_true(messages[3]);
    lo_message_add_false(messages[4]);
    lo_message_add_double(messages[5], 1e300);
    for (int i = 0; i < TK_COUNT(expected); i++) {
        say_message(0, "/trumpet/pan", messages[i]);
        assert_true(value_at("/trumpet/pan") == expected[i]);
    }
    say_bytes(0, "/tucket/ping\0\0\0", 16); /* with no type tags at all */
    assert_int_equal(times_heard(0, "/tucket/pong"), 1);
}

static void what_tablets_send_besides_changes_nothing_and_is_not_answered(void **state)
{
    (void)state;
    say0(0, "/ping");
    booth_forget();
    for (int i = 0; i < 100; i++) {
        say1(0, "/trumpet/gain/z", 0);
        say0(0, "/ping");
        say_message(0, "/accxyz", floats(3, 0.1, 0.2, 0.9));
        say0(0, "/1");
        say1(0, "/pager1", 2);
        say1(0, "/kit/snare/strike", 0);
        say1(0, "/tucket/panic", 0);
        say1(0, "/tucket/scene/save/1", 0);
        say1(0, "/tucket/reset", 0);
    }
    assert_int_equal(times_heard(0, "/tucket/error") + booth.pushed_count + booth.log_lines, 0);
    assert_int_equal(tk_settings_revision(booth.settings), 0);
}

static void expect_error(const char *words)
{
    const char *text = last_heard(0, "/tucket/error")->text;
    if (!strstr(text, words))
        fail_msg("\"%s\" lacks \"%s\"", text, words);
    assert_int_equal(booth.pushed_count, 0);
    booth_forget();
}

static void mistakes_are_answered(void **state)
{
    (void)state;
    say1(0, "/trumpt/gain", 0.5);
    expect_error("\"/trumpet/gain\"?");
    say1(0, "/fader1", 0.5);
    expect_error("unknown address");
    say1(0, "/*/gain", 0.5);
    expect_error("unknown address");
    say1(0, "/trumpet/note", 60);
    expect_error("takes note velocity");
    say1(0, "/trumpet/gain", NAN);
    expect_error("finite");
    say2(0, "/trumpet/note", 60, INFINITY);
    expect_error("finite");
    say_message(0, "/kit/snare/strike", floats(4, 1.0, 0.5, 0.5, 0.5));
    expect_error("got 4 numbers");
    say0(0, "/tucket/scene/load/7");
    expect_error("Scene 7 is empty");
    say0(0, "/tucket/scene/save/129");
    expect_error("unknown address");
    say0(0, "/tucket/scene/save/../../x");
    expect_error("unknown address");
    lo_message words = lo_message_new();
    lo_message_add_string(words, "loud");
    say_message(0, "/trumpet/gain", words);
    expect_error("only numbers");
    assert_int_equal(tk_settings_revision(booth.settings), 0);
}

static void a_stream_of_mistakes_gets_few_answers_and_one_line(void **state)
{
    (void)state;
    say0(0, "/ping");
    booth_forget();
    for (int i = 0; i < 5000; i++, booth.now += 0.001)
        say1(0, "/camera/zoom\n", i);
    assert_in_range(times_heard(0, "/tucket/error"), 1, 50);
    assert_int_equal(booth.log_lines, 1);
    assert_ptr_equal(strchr(booth.log, '\n'), booth.log + strlen(booth.log) - 1);
    assert_int_equal(reported("invalid"), 5000);
}

static lo_bundle nested(int depth)
{
    lo_bundle bundle = lo_bundle_new(LO_TT_IMMEDIATE);
    if (depth > 1)
        lo_bundle_add_bundle(bundle, nested(depth - 1));
    else
        lo_bundle_add_message(bundle, "/trumpet/gain", floats(1, 0.1));
    return bundle;
}

static void a_bundle_that_is_cut_short_or_too_deep_is_dropped_whole(void **state)
{
    (void)state;
    lo_bundle bundle = nested(1);
    size_t first_size = lo_bundle_length(bundle), size;
    lo_bundle_add_message(bundle, "/trumpet/pan", floats(1, 0.1));
    char *bytes = lo_bundle_serialise(bundle, NULL, &size);
    for (size_t cut = 0; cut < size; cut++)
        if (cut != first_size && cut != 16)
            say_bytes(0, bytes, cut);
    say_bundle(0, nested(TK_MAX_BUNDLE_DEPTH + 1));
    assert_int_equal(booth.pushed_count, 0);
    assert_int_equal(reported("malformed"), size - 1);
    say_bundle(0, nested(TK_MAX_BUNDLE_DEPTH));
    assert_int_equal(booth.pushed_count, 1);
    free(bytes);
    lo_bundle_free_recursive(bundle);
}

static void after_damaged_packets_a_note_still_plays(void **state)
{
    (void)state;
    lo_bundle bundle = nested(2);
    lo_message mixed = floats(1, 60.0);
    lo_message_add_double(mixed, 0.5);
    lo_bundle_add_message(bundle, "/trumpet/note", mixed);
    size_t size;
    char *good = lo_bundle_serialise(bundle, NULL, &size), bad[256];
    unsigned seed = 18;
    for (int i = 0; i < 20000; i++, booth.now += 1e-4) {
        memcpy(bad, good, size);
        for (int changes = 1 + i % 3; changes > 0; changes--)
            bad[rand_r(&seed) % size] = (char)(i % 2 ? rand_r(&seed) : "\0,bsdfh#"[i / 2 % 8]);
        say_bytes(0, bad, size);
        for (int k = 0; k < booth.pushed_count; k++)
            for (int a = 0; a < booth.pushed[k].event.argument_count; a++)
                assert_true(isfinite(booth.pushed[k].event.arguments[a]));
        booth.pushed_count = 0;
    }
    assert_in_range(booth.log_lines, 1, 8);
    booth_wait(3);
    booth_forget();
    say2(0, "/trumpet/note", 65, 0.7);
    assert_int_equal(times_pushed("/trumpet/note"), 1);
    free(good);
    lo_bundle_free_recursive(bundle);
}

static void strangers_change_nothing_and_hear_nothing(void **state)
{
    (void)state;
    booth_open("allow = 127.0.0.1/32, 127.0.0.3");
    static const char *const addresses[] = {"/trumpet/gain", "/tucket/ping", "/tucket/status",
                                            "/no/such"};
    for (int i = 0; i < TK_COUNT(addresses); i++) {
        say0(1, addresses[i]);
        say1(1, addresses[i], 0.1);
    }
    booth_wait(1);
    assert_int_equal(booth.tablets[1].count + booth.pushed_count + reported("clients"), 0);
    assert_int_equal(reported("refused"), 2 * TK_COUNT(addresses));
    say1(2, "/trumpet/gain", 0.1);
    assert_int_equal(booth.pushed_count, 1);
}

static void by_default_only_loopback_is_bound(void **state)
{
    (void)state;
    struct sockaddr_storage address;
    socklen_t length = sizeof address;
    getsockname(tk_server_descriptor(booth.server), (struct sockaddr *)&address, &length);
    struct tk_peer bound;
    assert_true(tk_peer_from_socket((struct sockaddr *)&address, &bound));
    assert_string_equal(tk_ip_text(&bound.ip, (char[TK_IP_TEXT]){0}), "127.0.0.1");
}

static void a_busy_port_is_taken_once_it_is_free(void **state)
{
    (void)state;
    booth_forget();
    booth.config.port = booth.tablets[0].peer.port;
    tk_server_reload(booth.server, &booth.config, booth.settings, booth.now);
    booth_wait(5);
    assert_int_equal(tk_server_descriptor(booth.server), -1);
    assert_int_equal(booth.log_lines, 1);
    assert_non_null(strstr(booth.log, "another program has that port"));
    close(booth.tablets[0].socket);
    booth.tablets[0].socket = -1;
    booth_wait(1.1);
    assert_true(tk_server_descriptor(booth.server) >= 0);
}

static void subnets_hold_what_they_should(void **state)
{
    (void)state;
    static const struct {
        const char *subnet, *inside, *outside;
    } cases[] = {{"192.168.4.9/24", "192.168.4.255", "192.168.5.0"},
                 {"10.0.0.0/9", "::ffff:10.127.0.1", "10.128.0.0"},
                 {"0.0.0.0/0", "203.0.113.1", "2001:db8::1"},
                 {"::/0", "2001:db8::1", "203.0.113.1"},
                 {"fd00:1::/33", "fd00:1:7fff::1", "fd00:1:8000::"},
                 {"[::1]", "::1", "::2"}};
    struct tk_subnet subnet;
    for (int i = 0; i < TK_COUNT(cases); i++) {
        struct tk_ip inside, outside;
        assert_true(tk_subnet_parse(cases[i].subnet, &subnet) &&
                    tk_ip_parse(cases[i].inside, &inside) &&
                    tk_ip_parse(cases[i].outside, &outside));
        assert_true(tk_subnet_holds(&subnet, &inside));
        assert_false(tk_subnet_holds(&subnet, &outside));
    }
    static const char *const wrong[] = {"",       "/8",     "10.0.0.0/33", "10.0.0.0/",
                                        "::/129", "10.0.0", "10.0.0.0/-1", "10.0.0.0/8x",
                                        "tablet"};
    for (int i = 0; i < TK_COUNT(wrong); i++)
        assert_false(tk_subnet_parse(wrong[i], &subnet));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BOOTH_TEST(a_query_sees_the_value_just_set),
        BOOTH_TEST(every_parameter_can_be_set_queried_and_learned),
        BOOTH_TEST(numbers_come_in_any_type),
        BOOTH_TEST(what_tablets_send_besides_changes_nothing_and_is_not_answered),
        BOOTH_TEST(mistakes_are_answered),
        BOOTH_TEST(a_stream_of_mistakes_gets_few_answers_and_one_line),
        BOOTH_TEST(a_bundle_that_is_cut_short_or_too_deep_is_dropped_whole),
        BOOTH_TEST(after_damaged_packets_a_note_still_plays),
        BOOTH_TEST(strangers_change_nothing_and_hear_nothing),
        BOOTH_TEST(by_default_only_loopback_is_bound),
        BOOTH_TEST(a_busy_port_is_taken_once_it_is_free),
        BOOTH_TEST(subnets_hold_what_they_should),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
