# Voices, their threads and their sum.

engine_sources += \
	engine/mixer/click.c engine/mixer/click.h \
	engine/mixer/governor.c engine/mixer/governor.h \
	engine/mixer/master.c engine/mixer/master.h \
	engine/mixer/outputs.c engine/mixer/outputs.h \
	engine/mixer/plans.c engine/mixer/plans.h \
	engine/mixer/sympathy.c engine/mixer/sympathy.h \
	engine/mixer/voice.c engine/mixer/voice.h \
	engine/mixer/voice_group.c engine/mixer/voice_group.h \
	engine/mixer/voice_pool.c engine/mixer/voice_pool.h

engine_tests += tests/engine/mixer/mix tests/engine/mixer/outputs tests/engine/mixer/place
