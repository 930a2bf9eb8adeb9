# The place: positions on the stage, early reflections and the hall's reverberation.

engine_sources += \
	engine/room/reflections.c engine/room/reflections.h \
	engine/room/reverb.c engine/room/reverb.h \
	engine/room/room.c engine/room/room.h \
	engine/room/stage.c engine/room/stage.h

engine_tests += tests/engine/room/room
