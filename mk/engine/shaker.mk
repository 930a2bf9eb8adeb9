# Shakers, jingles and scrapers.

engine_sources += \
	engine/shaker/model.c \
	engine/shaker/shaker.h \
	engine/shaker/shaker_body.c engine/shaker/shaker_body.h \
	engine/shaker/shaker_keys.c \
	engine/shaker/shaker_plan.c

models += shaker
presets += \
	presets/shakers/bell-tree.ini \
	presets/shakers/cabasa.ini \
	presets/shakers/castanets.ini \
	presets/shakers/guiro.ini \
	presets/shakers/maracas.ini \
	presets/shakers/shaker.ini \
	presets/shakers/sleigh-bells.ini \
	presets/shakers/tambourine.ini \
	presets/shakers/vibraslap.ini

engine_tests += tests/engine/shaker/collisions
python_tests += tests/engine/shaker/test_shakers.py
