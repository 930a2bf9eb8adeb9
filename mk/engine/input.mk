# Pads on the audio inputs: their signals into strokes and forces.

engine_sources += \
	engine/input/drive.c engine/input/drive.h \
	engine/input/inputs.c engine/input/inputs.h \
	engine/input/piezo.c engine/input/piezo.h \
	engine/input/reports.h \
	engine/input/trigger.c engine/input/trigger.h
