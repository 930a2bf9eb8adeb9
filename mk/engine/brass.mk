# Brass: the bore, its radiation and the player.

engine_sources += \
	engine/brass/bore/air.h \
	engine/brass/bore/bell.c engine/brass/bore/bell.h \
	engine/brass/bore/bore.c engine/brass/bore/bore.h \
	engine/brass/bore/bore_columns.c engine/brass/bore/bore_columns.h \
	engine/brass/bore/bore_valves.c engine/brass/bore/bore_valves.h \
	engine/brass/bore/bore_curve.c engine/brass/bore/bore_curve.h \
	engine/brass/bore/bore_file.c engine/brass/bore/bore_file.h \
	engine/brass/bore/bore_heading.c engine/brass/bore/bore_heading.h \
	engine/brass/bore/bore_ini.c engine/brass/bore/bore_ini.h \
	engine/brass/bore/fingering.h \
	engine/brass/bore/grid.c engine/brass/bore/grid.h \
	engine/brass/bore/lips.h \
	engine/brass/bore/ness_instrument.c engine/brass/bore/ness_instrument.h \
	engine/brass/bore/peaks.c engine/brass/bore/peaks.h \
	engine/brass/bore/segment.c engine/brass/bore/segment.h \
	engine/brass/bore/topology.c engine/brass/bore/topology.h \
	engine/brass/bore/transfer.c engine/brass/bore/transfer.h \
	engine/brass/bore/tube.c engine/brass/bore/tube.h \
	engine/brass/bore/tube_motion.c \
	engine/brass/bore/tube_plan.c engine/brass/bore/tube_plan.h \
	engine/brass/bore/tube_state.h \
	engine/brass/bore/wall.c engine/brass/bore/wall.h \
	engine/brass/model.c \
	engine/brass/player/harmonic_balance.c engine/brass/player/harmonic_balance.h \
	engine/brass/player/chart.c engine/brass/player/chart.h \
	engine/brass/player/chart_make.c \
	engine/brass/player/pitch_tracker.c engine/brass/player/pitch_tracker.h \
	engine/brass/player/embouchure.c engine/brass/player/embouchure.h \
	engine/brass/player/resonance_tracker.c engine/brass/player/resonance_tracker.h \
	engine/brass/player/gestures.c engine/brass/player/gestures.h \
	engine/brass/player/humanize.c engine/brass/player/humanize.h \
	engine/brass/player/manual.c engine/brass/player/manual.h \
	engine/brass/player/phrase.c engine/brass/player/phrase.h \
	engine/brass/player/player.c engine/brass/player/player.h \
	engine/brass/player/setpoint.h \
	engine/brass/player/raw.c engine/brass/player/raw.h \
	engine/brass/player/report.c engine/brass/player/report.h \
	engine/brass/player/series.c engine/brass/player/series.h \
	engine/brass/player/settings.c engine/brass/player/settings.h \
	engine/brass/player/tuning_slide.c engine/brass/player/tuning_slide.h \
	engine/brass/radiation/directivity.c engine/brass/radiation/directivity.h \
	engine/brass/radiation/flare.c engine/brass/radiation/flare.h \
	engine/brass/radiation/horn.c engine/brass/radiation/horn.h \
	engine/brass/radiation/mute.c engine/brass/radiation/mute.h \
	engine/brass/radiation/nonlinear.c engine/brass/radiation/nonlinear.h \
	engine/brass/radiation/steepen.c engine/brass/radiation/steepen.h \
	engine/brass/radiation/wall_filter.h

models += brass
presets += \
	presets/brass/cornet.ini \
	presets/brass/euphonium.ini \
	presets/brass/flugelhorn.ini \
	presets/brass/horn.ini \
	presets/brass/piccolo-trumpet.ini \
	presets/brass/trombone.ini \
	presets/brass/trumpet.ini \
	presets/brass/tuba.ini

engine_tests += \
	tests/engine/brass/bore/bore \
	tests/engine/brass/bore/bore_file \
	tests/engine/brass/bore/energy \
	tests/engine/brass/bore/ness \
	tests/engine/brass/bore/resonances \
	tests/engine/brass/player/theory \
	tests/engine/brass/radiation/filters \
	tests/engine/brass/radiation/steepening
program_tests += \
	tests/engine/brass/radiation/euler \
	tests/engine/brass/radiation/sound \
	tests/engine/brass/stability
python_tests += \
	tests/engine/brass/player/test_human.py \
	tests/engine/brass/player/test_playing.py \
	tests/engine/brass/player/test_raw.py
EXTRA_DIST += tests/engine/brass/bores.h tests/engine/brass/fixture.h
