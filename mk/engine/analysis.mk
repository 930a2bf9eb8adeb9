# Modes, impedance and the 3-D bell: nothing that plays.

engine_sources += \
	engine/analysis/bar_modes.c \
	engine/analysis/bell3d.c engine/analysis/bell3d.h \
	engine/analysis/bell3d_air.c engine/analysis/bell3d_air.h \
	engine/analysis/circuit.c engine/analysis/circuit.h \
	engine/analysis/closed_forms.c engine/analysis/closed_forms.h \
	engine/analysis/cymbal_modes.c \
	engine/analysis/drum_modes.c \
	engine/analysis/impulse_response.c engine/analysis/impulse_response.h \
	engine/analysis/membrane_modes.c engine/analysis/membrane_modes.h \
	engine/analysis/mesh_modes.c \
	engine/analysis/motion.c engine/analysis/motion.h \
	engine/analysis/mode_analysis.c engine/analysis/mode_analysis.h \
	engine/analysis/skyline.c engine/analysis/skyline.h \
	engine/analysis/wall_models.c engine/analysis/wall_models.h

program_tests += tests/engine/analysis/bell3d tests/engine/analysis/circuit
python_tests += tests/engine/analysis/test_theory.py tests/engine/analysis/test_meshes.py
