/* What the server makes of each packet: good, odd, bad and unwelcome. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine/base/memory.h"
#include "tests/osc/fixture.h"

static void a_query_sees_the_value_just_set(void **state)
{
    (void)state;
    send1(0, "/Trumpet/GAIN", 0.625);
    send0(0, "/trumpet/gain");
    assert_true(last_heard(0, "/trumpet/gain")->numbers[0] == 0.625f);
    assert_true(last_pushed("/trumpet/gain")->event.arguments[0] == 0.625f);
    assert_int_equal(fixture.pushed_count, 1);
    send1(0, "/tucket/tuning", 1000);
    assert_true(value_at("/tucket/tuning") == tk_params[TK_P_TUNING].most);
}

static void every_parameter_can_be_set_queried_and_learned(void **state)
{
    (void)state;
    struct tk_address row;
    for (int cursor = 0; tk_address_next(fixture.rig, &cursor, &row) && row.param >= 0;) {
        fixture_forget();
        fixture.now += 1;
        if (tk_param_has_value(row.param)) {
            send1(0, row.address, tk_params[row.param].most);
            send0(0, row.address);
            assert_true(last_heard(0, row.address)->numbers[0] == tk_params[row.param].most);
            assert_int_equal(times_pushed(row.address), !tk_param_is_for_host(row.param));
        }
        char learn[2 * TK_MAX_ADDRESS];
        snprintf(learn, sizeof learn, "%s/learn", row.address);
        send0(0, learn);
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
        send_message(0, "/trumpet/pan", messages[i]);
        assert_true(value_at("/trumpet/pan") == expected[i]);
    }
    send_bytes(0, "/tucket/ping\0\0\0", 16); /* with no type tags at all */
    assert_int_equal(times_heard(0, "/tucket/pong"), 1);
}

static void what_tablets_send_besides_changes_nothing_and_is_not_answered(void **state)
{
    (void)state;
    send0(0, "/ping");
    fixture_forget();
    for (int i = 0; i < 100; i++) {
        send1(0, "/trumpet/gain/z", 0);
        send0(0, "/ping");
        send_message(0, "/accxyz", floats(3, 0.1, 0.2, 0.9));
        send0(0, "/1");
        send1(0, "/pager1", 2);
        send1(0, "/kit/snare/strike", 0);
        send1(0, "/tucket/panic", 0);
        send1(0, "/tucket/scene/save/1", 0);
        send1(0, "/tucket/reset", 0);
    }
    assert_int_equal(times_heard(0, "/tucket/error") + fixture.pushed_count + fixture.log_lines, 0);
    assert_int_equal(tk_settings_revision(fixture.settings), 0);
}

static void expect_error(const char *words)
{
    const char *text = last_heard(0, "/tucket/error")->text;
    if (!strstr(text, words))
        fail_msg("\"%s\" lacks \"%s\"", text, words);
    assert_int_equal(fixture.pushed_count, 0);
    fixture_forget();
}

static void mistakes_are_answered(void **state)
{
    (void)state;
    send1(0, "/trumpt/gain", 0.5);
    expect_error("\"/trumpet/gain\"?");
    send1(0, "/fader1", 0.5);
    expect_error("unknown address");
    send1(0, "/*/gain", 0.5);
    expect_error("unknown address");
    send1(0, "/trumpet/note", 60);
    expect_error("takes note velocity");
    send1(0, "/trumpet/gain", NAN);
    expect_error("finite");
    send2(0, "/trumpet/note", 60, INFINITY);
    expect_error("finite");
    send_message(0, "/kit/snare/strike", floats(4, 1.0, 0.5, 0.5, 0.5));
    expect_error("got 4 numbers");
    send0(0, "/tucket/scene/load/7");
    expect_error("Scene 7 is empty");
    send0(0, "/tucket/scene/save/129");
    expect_error("unknown address");
    send0(0, "/tucket/scene/save/../../x");
    expect_error("unknown address");
    lo_message words = lo_message_new();
    lo_message_add_string(words, "loud");
    send_message(0, "/trumpet/gain", words);
    expect_error("only numbers");
    assert_int_equal(tk_settings_revision(fixture.settings), 0);
}

static void a_stream_of_mistakes_gets_few_answers_and_one_line(void **state)
{
    (void)state;
    send0(0, "/ping");
    fixture_forget();
    for (int i = 0; i < 5000; i++, fixture.now += 0.001)
        send1(0, "/camera/zoom\n", i);
    assert_in_range(times_heard(0, "/tucket/error"), 1, 50);
    assert_int_equal(fixture.log_lines, 1);
    assert_ptr_equal(strchr(fixture.log, '\n'), fixture.log + strlen(fixture.log) - 1);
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
            send_bytes(0, bytes, cut);
    send_bundle(0, nested(TK_MAX_BUNDLE_DEPTH + 1));
    assert_int_equal(fixture.pushed_count, 0);
    assert_int_equal(reported("malformed"), size - 1);
    send_bundle(0, nested(TK_MAX_BUNDLE_DEPTH));
    assert_int_equal(fixture.pushed_count, 1);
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
    for (int i = 0; i < 20000; i++, fixture.now += 1e-4) {
        memcpy(bad, good, size);
        for (int changes = 1 + i % 3; changes > 0; changes--)
            bad[rand_r(&seed) % size] = (char)(i % 2 ? rand_r(&seed) : "\0,bsdfh#"[i / 2 % 8]);
        send_bytes(0, bad, size);
        for (int k = 0; k < fixture.pushed_count; k++)
            for (int a = 0; a < fixture.pushed[k].event.argument_count; a++)
                assert_true(isfinite(fixture.pushed[k].event.arguments[a]));
        fixture.pushed_count = 0;
    }
    assert_in_range(fixture.log_lines, 1, 8);
    fixture_wait(3);
    fixture_forget();
    send2(0, "/trumpet/note", 65, 0.7);
    assert_int_equal(times_pushed("/trumpet/note"), 1);
    free(good);
    lo_bundle_free_recursive(bundle);
}

static void strangers_change_nothing_and_hear_nothing(void **state)
{
    (void)state;
    fixture_open("allow = 127.0.0.1/32, 127.0.0.3");
    static const char *const addresses[] = {"/trumpet/gain", "/tucket/ping", "/tucket/status",
                                            "/no/such"};
    for (int i = 0; i < TK_COUNT(addresses); i++) {
        send0(1, addresses[i]);
        send1(1, addresses[i], 0.1);
    }
    fixture_wait(1);
    assert_int_equal(fixture.tablets[1].count + fixture.pushed_count + reported("clients"), 0);
    assert_int_equal(reported("refused"), 2 * TK_COUNT(addresses));
    send1(2, "/trumpet/gain", 0.1);
    assert_int_equal(fixture.pushed_count, 1);
}

static void by_default_only_loopback_is_bound(void **state)
{
    (void)state;
    struct sockaddr_storage address;
    socklen_t length = sizeof address;
    getsockname(tk_server_descriptor(fixture.server), (struct sockaddr *)&address, &length);
    struct tk_peer bound;
    assert_true(tk_peer_from_socket((struct sockaddr *)&address, &bound));
    assert_string_equal(tk_ip_text(&bound.ip, (char[TK_IP_TEXT]){0}), "127.0.0.1");
}

static void a_busy_port_is_taken_once_it_is_free(void **state)
{
    (void)state;
    fixture_forget();
    fixture.config.port = fixture.tablets[0].peer.port;
    tk_server_reload(fixture.server, &fixture.config, fixture.settings, fixture.now);
    fixture_wait(5);
    assert_int_equal(tk_server_descriptor(fixture.server), -1);
    assert_int_equal(fixture.log_lines, 1);
    assert_non_null(strstr(fixture.log, "another program has that port"));
    close(fixture.tablets[0].socket);
    fixture.tablets[0].socket = -1;
    fixture_wait(1.1);
    assert_true(tk_server_descriptor(fixture.server) >= 0);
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
        FIXTURE_TEST(a_query_sees_the_value_just_set),
        FIXTURE_TEST(every_parameter_can_be_set_queried_and_learned),
        FIXTURE_TEST(numbers_come_in_any_type),
        FIXTURE_TEST(what_tablets_send_besides_changes_nothing_and_is_not_answered),
        FIXTURE_TEST(mistakes_are_answered),
        FIXTURE_TEST(a_stream_of_mistakes_gets_few_answers_and_one_line),
        FIXTURE_TEST(a_bundle_that_is_cut_short_or_too_deep_is_dropped_whole),
        FIXTURE_TEST(after_damaged_packets_a_note_still_plays),
        FIXTURE_TEST(strangers_change_nothing_and_hear_nothing),
        FIXTURE_TEST(by_default_only_loopback_is_bound),
        FIXTURE_TEST(a_busy_port_is_taken_once_it_is_free),
        FIXTURE_TEST(subnets_hold_what_they_should),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
