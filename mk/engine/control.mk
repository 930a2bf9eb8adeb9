# Events into commands for voices: MIDI, notes, breath, pads and parameters.

engine_sources += \
	engine/control/allocation.c engine/control/allocation.h \
	engine/control/breath.c engine/control/breath.h \
	engine/control/channel.c engine/control/channel.h \
	engine/control/coalescing.c engine/control/coalescing.h \
	engine/control/controllers.c engine/control/controllers.h \
	engine/control/direct.c engine/control/direct.h \
	engine/control/handover.c engine/control/handover.h \
	engine/control/midi.c engine/control/midi.h \
	engine/control/notes.c engine/control/notes.h \
	engine/control/notices.c engine/control/notices.h \
	engine/control/pads.c engine/control/pads.h \
	engine/control/placement.c engine/control/placement.h \
	engine/control/programs.c engine/control/programs.h \
	engine/control/reset.c engine/control/reset.h \
	engine/control/section.c engine/control/section.h \
	engine/control/state.c engine/control/state.h \
	engine/control/system.c engine/control/system.h \
	engine/control/tally.h \
	engine/control/trace.c engine/control/trace.h \
	engine/control/tuning.c engine/control/tuning.h \
	engine/control/values.c engine/control/values.h \
	engine/control/voice_binding.c engine/control/voice_binding.h

engine_tests += \
	tests/engine/control/controllers \
	tests/engine/control/devices \
	tests/engine/control/notes \
	tests/engine/control/ordering \
	tests/engine/control/programs \
	tests/engine/control/system
