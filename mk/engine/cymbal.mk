# Cymbals, gongs and hi-hats.

engine_sources += \
	engine/cymbal/cymbal_body.c engine/cymbal/cymbal_body.h \
	engine/cymbal/cymbal_keys.c engine/cymbal/cymbal_keys.h \
	engine/cymbal/cymbal_plan.c \
	engine/cymbal/hihat.c engine/cymbal/hihat.h \
	engine/cymbal/lanczos.c engine/cymbal/lanczos.h \
	engine/cymbal/model.c \
	engine/cymbal/plate.c engine/cymbal/plate.h \
	engine/cymbal/radiation.c engine/cymbal/radiation.h \
	engine/cymbal/ring.c engine/cymbal/ring.h \
	engine/cymbal/shell.c engine/cymbal/shell.h

models += cymbal
presets += \
	presets/cymbals/china.ini \
	presets/cymbals/crash.ini \
	presets/cymbals/crash2.ini \
	presets/cymbals/gong.ini \
	presets/cymbals/hat.ini \
	presets/cymbals/jazz-crash.ini \
	presets/cymbals/jazz-hat.ini \
	presets/cymbals/jazz-ride.ini \
	presets/cymbals/marching-cymbals.ini \
	presets/cymbals/ride.ini \
	presets/cymbals/splash.ini

engine_tests += tests/engine/cymbal/energy tests/engine/cymbal/shell
python_tests += tests/engine/cymbal/test_cymbals.py
