# The one struck voice: strikers, contacts, damping, tuning and materials.

engine_sources += \
	engine/struck/calibration.c engine/struck/calibration.h \
	engine/struck/contact.c engine/struck/contact.h \
	engine/struck/fdn.c engine/struck/fdn.h \
	engine/struck/keys.c engine/struck/keys.h \
	engine/struck/material.c engine/struck/material.h \
	engine/struck/mesh_voice.c engine/struck/mesh_voice.h \
	engine/struck/modal.c engine/struck/modal.h \
	engine/struck/varispeed.c engine/struck/varispeed.h

engine_tests += tests/engine/struck/contact
program_tests += tests/engine/struck/extremes
