# Membranes, whole drums and timpani.

engine_sources += \
	engine/membrane/drum.h \
	engine/membrane/drum_body.c engine/membrane/drum_body.h \
	engine/membrane/drum_keys.c \
	engine/membrane/drum_models.c \
	engine/membrane/drum_plan.c engine/membrane/drum_plan.h \
	engine/membrane/drum_theory.c \
	engine/membrane/drum_strokes.c engine/membrane/drum_strokes.h \
	engine/membrane/grid.c engine/membrane/grid.h \
	engine/membrane/head.c engine/membrane/head.h \
	engine/membrane/hoop.c engine/membrane/hoop.h \
	engine/membrane/kettle.c \
	engine/membrane/outline.c engine/membrane/outline.h \
	engine/membrane/scheme.c engine/membrane/scheme.h \
	engine/membrane/wires.c engine/membrane/wires.h

models += membrane drum timpani
presets += \
	presets/drums/bass-drum.ini \
	presets/drums/bongo-high.ini \
	presets/drums/bongo-low.ini \
	presets/drums/conga-high.ini \
	presets/drums/conga-low.ini \
	presets/drums/kick.ini \
	presets/drums/snare.ini \
	presets/drums/timbale-high.ini \
	presets/drums/timbale-low.ini \
	presets/drums/timpani.ini \
	presets/drums/tom1.ini \
	presets/drums/tom2.ini \
	presets/drums/tom3.ini

engine_tests += tests/engine/membrane/energy tests/engine/membrane/schemes
program_tests += tests/engine/membrane/modes
python_tests += tests/engine/membrane/test_drums.py
EXTRA_DIST += tests/engine/membrane/drums.h
