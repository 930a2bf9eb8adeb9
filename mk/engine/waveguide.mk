# The digital waveguide mesh, which several bodies are made of.

engine_sources += \
	engine/waveguide/cavity.c engine/waveguide/cavity.h \
	engine/waveguide/design.c engine/waveguide/design.h \
	engine/waveguide/layout.c \
	engine/waveguide/mesh.c engine/waveguide/mesh.h

engine_tests += tests/engine/waveguide/theory
program_tests += tests/engine/waveguide/integer
