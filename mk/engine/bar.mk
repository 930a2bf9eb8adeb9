# Bars and stiff strings.

engine_sources += \
	engine/bar/bar_body.c engine/bar/bar_body.h \
	engine/bar/bar_keys.c engine/bar/bar_keys.h \
	engine/bar/beam.c engine/bar/beam.h \
	engine/bar/folded_shell.c engine/bar/folded_shell.h \
	engine/bar/loaded_string.c engine/bar/loaded_string.h \
	engine/bar/model.c

models += bar
presets += \
	presets/bars/agogo-high.ini \
	presets/bars/agogo-low.ini \
	presets/bars/claves.ini \
	presets/bars/cowbell.ini \
	presets/bars/drumsticks.ini \
	presets/bars/glockenspiel.ini \
	presets/bars/marimba.ini \
	presets/bars/triangle.ini \
	presets/bars/tubular-bell.ini \
	presets/bars/vibraphone.ini \
	presets/bars/woodblock-high.ini \
	presets/bars/woodblock-low.ini

engine_tests += tests/engine/bar/beam
python_tests += tests/engine/bar/test_bars.py
