# Readers of text, INI, MIDI files and tables, which know no model.

engine_sources += \
	engine/load/encoding.c engine/load/encoding.h \
	engine/load/ini.c engine/load/ini.h \
	engine/load/keys.c engine/load/keys.h \
	engine/load/matlab.c engine/load/matlab.h \
	engine/load/matlab_expression.c engine/load/matlab_expression.h \
	engine/load/midi_file.c engine/load/midi_file.h \
	engine/load/midi_repair.c engine/load/midi_repair.h \
	engine/load/names.c engine/load/names.h \
	engine/load/scale.c engine/load/scale.h \
	engine/load/sequence.c engine/load/sequence.h \
	engine/load/sysex.c engine/load/sysex.h \
	engine/load/text.c engine/load/text.h \
	engine/load/text_kind.c engine/load/text_kind.h \
	engine/load/unit_guess.c engine/load/unit_guess.h \
	engine/load/value.c engine/load/value.h \
	engine/load/warning.c engine/load/warning.h

engine_tests += \
	tests/engine/load/ini \
	tests/engine/load/midi_file \
	tests/engine/load/scale \
	tests/engine/load/text
