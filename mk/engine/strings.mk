# Plucked strings on a soundboard.

engine_sources += engine/strings/model.c engine/strings/plucked.c engine/strings/plucked.h \
	engine/strings/soundboard.c engine/strings/soundboard.h

models += strings
presets += presets/strings/guitar.ini presets/strings/harpsichord.ini
