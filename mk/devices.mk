# The machine's sound cards, servers and MIDI ports, for both programs.

if PROGRAMS
noinst_LIBRARIES += libdevices.a
libdevices_a_SOURCES = \
	devices/cards.c devices/cards.h \
	devices/jack_library.c devices/jack_library.h \
	devices/midi_ports.c devices/midi_ports.h \
	devices/outputs.c devices/outputs.h \
	devices/pattern.c devices/pattern.h \
	devices/pcm.c devices/pcm.h \
	devices/probe.c devices/probe.h \
	devices/system_file.c devices/system_file.h
devices_libs = libdevices.a $(JACK_LIBS) $(ALSA_LIBS) -ldl
endif
