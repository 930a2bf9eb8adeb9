# OSC: the address space, the server and the TouchOSC layout.

osc_sources += \
	osc/address.c osc/address.h \
	osc/client.c osc/client.h \
	osc/client_table.c \
	osc/config.c osc/config.h \
	osc/dispatch.c \
	osc/display.c osc/display.h \
	osc/inputs.c osc/inputs.h \
	osc/ip.c osc/ip.h \
	osc/log.c osc/log.h \
	osc/loop_filter.c osc/loop_filter.h \
	osc/monitor.c \
	osc/packet.c osc/packet.h \
	osc/receive.c \
	osc/schedule.c osc/schedule.h \
	osc/score.c osc/score.h \
	osc/send_queue.c osc/send_queue.h \
	osc/server.c osc/server.h osc/server_internal.h \
	osc/set_list.c \
	osc/settings.c osc/settings.h \
	osc/socket.c osc/socket.h \
	osc/status_json.c \
	osc/stored_scene.c osc/stored_scene.h \
	osc/token_bucket.h \
	osc/touchosc/gig_pages.c \
	osc/touchosc/instrument.c \
	osc/touchosc/kit.c \
	osc/touchosc/layout.c osc/touchosc/layout.h \
	osc/touchosc/node.c osc/touchosc/node.h \
	osc/touchosc/pages.h \
	osc/touchosc/preview.c \
	osc/touchosc/rig_pages.c \
	osc/touchosc/tosc.c \
	osc/touchosc/widgets.c osc/touchosc/widgets.h \
	osc/transport.c \
	osc/xml.c osc/xml.h \
	osc/zeroconf.h

if HAVE_AVAHI
osc_sources += osc/zeroconf_avahi.c
else
osc_sources += osc/zeroconf_none.c
endif

program_tests += tests/osc/feedback tests/osc/settings tests/osc/timing tests/osc/messages
osc_fixture = tests/osc/fixture.c tests/osc/fixture.h
tests_osc_feedback_SOURCES = tests/osc/feedback.c $(osc_fixture)
tests_osc_settings_SOURCES = tests/osc/settings.c $(osc_fixture)
tests_osc_timing_SOURCES = tests/osc/timing.c $(osc_fixture)
tests_osc_messages_SOURCES = tests/osc/messages.c $(osc_fixture)
program_tests += tests/osc/reference
python_tests += tests/osc/test_live.py tests/osc/test_score.py tests/osc/test_status.py \
	tests/osc/test_touchosc.py
EXTRA_DIST += tests/osc/network.py

# The layouts of the band rig. The program writes them, so a cross build has none.
if PROGRAMS
layoutdir = $(pkgdatadir)
layout_DATA = $(if $(filter $(build_triplet),$(host_triplet)),$(band_layouts))
endif
band_layouts = band-tablet.tosc band-phone.tosc
CLEANFILES += $(band_layouts)

$(band_layouts): band-%.tosc: tucket$(EXEEXT)
	$(AM_V_GEN)./tucket$(EXEEXT) touchosc --device $* -o $@

# Brings the address tables and the pictures in docs/ up to date.
.PHONY: osc-docs
osc-docs: tucket$(EXEEXT) tests/osc/reference$(EXEEXT)
	TUCKET_SOURCE='$(srcdir)' tests/osc/reference$(EXEEXT) --write
	./tucket$(EXEEXT) touchosc --preview '$(srcdir)/docs/touchosc-tablet.svg' \
		$(addprefix --page=,pads heads brass tuning mixer scenes)
	./tucket$(EXEEXT) touchosc --preview '$(srcdir)/docs/touchosc-phone.svg' --device phone \
		$(addprefix --page=,pads brass brass/trombone/keys status)
