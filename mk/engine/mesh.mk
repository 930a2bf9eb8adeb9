# Plates, tubes, blocks and drums made of waveguide meshes.

engine_sources += \
	engine/mesh/drum_model.c \
	engine/mesh/mesh_plans.h \
	engine/mesh/plate_model.c \
	engine/mesh/shell_drum.c engine/mesh/shell_drum.h

models += mesh mesh_drum
presets += \
	presets/mesh/drum-3d.ini \
	presets/mesh/drum-shell.ini \
	presets/mesh/mesh-block.ini \
	presets/mesh/mesh-plate.ini \
	presets/mesh/mesh-bell.ini

engine_tests += tests/engine/mesh/coupling
python_tests += tests/engine/mesh/test_instruments.py
