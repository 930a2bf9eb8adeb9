# Pockets of air that ring: claps and whistles.

engine_sources += \
	engine/air/clap.c \
	engine/air/whistle.c

models += clap whistle
presets += \
	presets/air/clap.ini \
	presets/air/finger-snap.ini \
	presets/air/whistle.ini

python_tests += tests/engine/air/test_air.py
