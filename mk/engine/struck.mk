# The one struck voice: strikers, contacts, damping, tuning and materials.

engine_sources += \
	engine/struck/body.h \
	engine/struck/calibration.c engine/struck/calibration.h \
	engine/struck/contact.c engine/struck/contact.h \
	engine/struck/fdn.c engine/struck/fdn.h \
	engine/struck/keys.c engine/struck/keys.h \
	engine/struck/material.c engine/struck/material.h \
	engine/struck/mesh_contacts.c engine/struck/mesh_contacts.h \
	engine/struck/modal.c engine/struck/modal.h \
	engine/struck/mode_bank.c engine/struck/mode_bank.h \
	engine/struck/quality_match.c engine/struck/quality_match.h \
	engine/struck/radiation.h \
	engine/struck/simple_plan.c engine/struck/simple_plan.h \
	engine/struck/skin.c engine/struck/skin.h \
	engine/struck/striker.c engine/struck/striker.h \
	engine/struck/voice.c engine/struck/voice.h

engine_tests += tests/engine/struck/fdn tests/engine/struck/contact tests/engine/struck/listening
program_tests += tests/engine/struck/extremes
python_tests += tests/engine/struck/test_voice.py
