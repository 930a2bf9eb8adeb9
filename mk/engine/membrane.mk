# Membranes, whole drums and timpani.

engine_sources += \
	engine/membrane/drum.h \
	engine/membrane/drum_body.c engine/membrane/drum_body.h \
	engine/membrane/drum_constants.c \
	engine/membrane/drum_keys.c engine/membrane/drum_keys.h \
	engine/membrane/drum_models.c \
	engine/membrane/drum_plan.c engine/membrane/drum_plan.h \
	engine/membrane/drum_strokes.c engine/membrane/drum_strokes.h \
	engine/membrane/drum_theory.c \
	engine/membrane/friction.c engine/membrane/friction.h \
	engine/membrane/glide.h \
	engine/membrane/grid.c engine/membrane/grid.h \
	engine/membrane/grid_body.c engine/membrane/grid_body.h \
	engine/membrane/grid_plan.c engine/membrane/grid_plan.h \
	engine/membrane/head.c engine/membrane/head.h \
	engine/membrane/head_shapes.c engine/membrane/head_shapes.h \
	engine/membrane/kettle.c \
	engine/membrane/microphone.c engine/membrane/microphone.h \
	engine/membrane/outline.c engine/membrane/outline.h \
	engine/membrane/scheme.c engine/membrane/scheme.h \
	engine/membrane/shell.c engine/membrane/shell.h \
	engine/membrane/wires.c engine/membrane/wires.h

models += membrane drum timpani
presets += \
	presets/drums/bass-drum.ini \
	presets/drums/bongo-high.ini \
	presets/drums/bongo-low.ini \
	presets/drums/conga-high.ini \
	presets/drums/conga-low.ini \
	presets/drums/cuica-high.ini \
	presets/drums/cuica-low.ini \
	presets/drums/jazz-kick.ini \
	presets/drums/jazz-snare.ini \
	presets/drums/jazz-tom1.ini \
	presets/drums/jazz-tom2.ini \
	presets/drums/jazz-tom3.ini \
	presets/drums/kick.ini \
	presets/drums/marching-bass1.ini \
	presets/drums/marching-bass2.ini \
	presets/drums/marching-bass3.ini \
	presets/drums/marching-bass4.ini \
	presets/drums/marching-bass5.ini \
	presets/drums/marching-snare.ini \
	presets/drums/marching-spock.ini \
	presets/drums/marching-tenor1.ini \
	presets/drums/marching-tenor2.ini \
	presets/drums/marching-tenor3.ini \
	presets/drums/marching-tenor4.ini \
	presets/drums/snare.ini \
	presets/drums/surdo.ini \
	presets/drums/timbale-high.ini \
	presets/drums/timbale-low.ini \
	presets/drums/timpani.ini \
	presets/drums/tom1-high.ini \
	presets/drums/tom1.ini \
	presets/drums/tom2-high.ini \
	presets/drums/tom2.ini \
	presets/drums/tom3-low.ini \
	presets/drums/tom3.ini

engine_tests += tests/engine/membrane/drum_modes tests/engine/membrane/energy \
	tests/engine/membrane/strokes tests/engine/membrane/schemes
program_tests += tests/engine/membrane/modes
python_tests += tests/engine/membrane/test_drums.py
EXTRA_DIST += tests/engine/membrane/drums.h
