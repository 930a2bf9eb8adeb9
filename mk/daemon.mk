# tucketd and its systemd units.

if PROGRAMS
noinst_LIBRARIES += libdaemon.a
libdaemon_a_SOURCES = \
	daemon/alsa.c \
	daemon/alsa_capture.c daemon/alsa_capture.h \
	daemon/audio.h \
	daemon/backing.c daemon/backing.h \
	daemon/clock.h \
	daemon/connections.c daemon/connections.h \
	daemon/control_thread.c daemon/control_thread.h \
	daemon/din.c daemon/din.h \
	daemon/disk_job.c daemon/disk_job.h \
	daemon/event_queue.c daemon/event_queue.h \
	daemon/held_notes.c daemon/held_notes.h \
	daemon/jack.c \
	daemon/jack_ports.c daemon/jack_ports.h \
	daemon/jack_routing.c daemon/jack_routing.h \
	daemon/log.c daemon/log.h \
	daemon/midi_input.c daemon/midi_input.h \
	daemon/midi_parser.c daemon/midi_parser.h \
	daemon/midi_state.c daemon/midi_state.h \
	daemon/processor.c daemon/processor.h \
	daemon/realtime.c daemon/realtime.h \
	daemon/recorder.c daemon/recorder.h \
	daemon/sequencer.c daemon/sequencer.h \
	daemon/session.c daemon/session.h \
	daemon/setup.c daemon/setup.h \
	daemon/state.c daemon/state.h \
	daemon/status_log.c daemon/status_log.h \
	daemon/supervisor.c daemon/supervisor.h daemon/supervisor_internal.h \
	daemon/supervisor_audio.c \
	daemon/supervisor_lineup.c \
	daemon/supervisor_reload.c \
	daemon/supervisor_web.c \
	daemon/systemd.c daemon/systemd.h \
	daemon/watchdog.c daemon/watchdog.h
daemon_libs = libdaemon.a $(web_libs) $(devices_libs) $(osc_libs) $(engine_libs) $(RTMIDI_LIBS) \
	$(SYSTEMD_LIBS) $(SNDFILE_LIBS)
daemon_archives = libdaemon.a libweb.a libdevices.a libosc.a libengine.a

bin_PROGRAMS += tucketd
dist_man_MANS += man/tucketd.8
tucketd_SOURCES = daemon/main.c
tucketd_LDADD = $(daemon_libs)
tucketd_DEPENDENCIES = $(daemon_archives)

check_PROGRAMS += tests/daemon/pad
tests_daemon_pad_LDADD = $(JACK_LIBS)

check_PROGRAMS += tests/daemon/keyboard
tests_daemon_keyboard_LDADD = $(JACK_LIBS)

# A library to preload, built as a program for want of libtool.
check_PROGRAMS += tests/daemon/rt_checker.so
tests_daemon_rt_checker_so_SOURCES = tests/daemon/rt_checker.c
tests_daemon_rt_checker_so_CFLAGS = $(AM_CFLAGS) -fPIC
tests_daemon_rt_checker_so_LDFLAGS = -shared
tests_daemon_rt_checker_so_LDADD = -ldl

program_tests += tests/daemon/event_queue tests/daemon/device_state tests/daemon/threads
daemon_test_libs = $(daemon_libs) $(CMOCKA_LIBS)
tests_daemon_event_queue_LDADD = $(daemon_test_libs)
tests_daemon_event_queue_DEPENDENCIES = $(daemon_archives)
tests_daemon_device_state_LDADD = $(daemon_test_libs)
tests_daemon_device_state_DEPENDENCIES = $(daemon_archives)
tests_daemon_threads_LDADD = $(daemon_test_libs)
tests_daemon_threads_DEPENDENCIES = $(daemon_archives)
endif

python_tests += tests/daemon/test_faults.py tests/daemon/test_playing.py tests/daemon/test_state.py
python_tests += tests/daemon/test_outputs.py tests/daemon/test_set_list.py \
	tests/daemon/test_transport.py
python_tests += tests/daemon/test_din.py tests/daemon/test_inputs.py tests/daemon/test_monitor.py
EXTRA_DIST += tests/daemon/conftest.py tests/daemon/emulated.py tests/daemon/soak.py \
	tests/pipewire/test_pipewire.py \
	tests/vm/card_faults.c tests/vm/conftest.py tests/vm/machine.py tests/vm/test_alsa.py \
	tests/vm/test_cards.py tests/vm/test_capture.py tests/vm/test_sequencer.py tests/vm/test_units.py

# Packagers and users whose systemd looks elsewhere override these on make's command line.
systemdsystemunitdir = $(prefix)/lib/systemd/system
systemduserunitdir = $(prefix)/lib/systemd/user
sysusersdir = $(prefix)/lib/sysusers.d

system_units = tucketd.service tucket-jackd.service
EXTRA_DIST += systemd/tucketd.service.in systemd/tucket-jackd.service.in systemd/sandbox.conf \
	systemd/user/tucketd.service.in

if PROGRAMS
dist_sysusers_DATA = systemd/tucket.conf
dist_pkglibexec_SCRIPTS = systemd/run-jackd
install-data-local: install-units
uninstall-local: uninstall-units
endif

# Filled in as they are installed, so that they follow `make install prefix=...`.
fill_unit = sed -e 's|[@]bindir@|$(bindir)|' -e 's|[@]pkglibexecdir@|$(pkglibexecdir)|' \
	-e '/^[@]sandbox@$$/{' -e 'r $(srcdir)/systemd/sandbox.conf' -e 'd' -e '}'

.PHONY: install-units uninstall-units
install-units:
	$(MKDIR_P) "$(DESTDIR)$(systemdsystemunitdir)" "$(DESTDIR)$(systemduserunitdir)"
	umask 022 && for unit in $(system_units); do \
		$(fill_unit) $(srcdir)/systemd/$$unit.in > "$(DESTDIR)$(systemdsystemunitdir)/$$unit" \
		|| exit; done
	umask 022 && $(fill_unit) $(srcdir)/systemd/user/tucketd.service.in \
		> "$(DESTDIR)$(systemduserunitdir)/tucketd.service"
uninstall-units:
	for unit in $(system_units); do rm -f "$(DESTDIR)$(systemdsystemunitdir)/$$unit"; done
	rm -f "$(DESTDIR)$(systemduserunitdir)/tucketd.service"
