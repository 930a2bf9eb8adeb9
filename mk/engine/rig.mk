# Rigs, parts, kits and drum maps as plain descriptions.

engine_sources += \
	engine/rig/devices.c engine/rig/devices.h \
	engine/rig/drum_map.c engine/rig/drum_map.h \
	engine/rig/fixed_controllers.c engine/rig/fixed_controllers.h \
	engine/rig/general_midi.c engine/rig/general_midi.h \
	engine/rig/instrument.c engine/rig/instrument.h \
	engine/rig/lineup.c engine/rig/lineup.h \
	engine/rig/lookup.c engine/rig/lookup.h \
	engine/rig/ness_score.c engine/rig/ness_score.h \
	engine/rig/part.c engine/rig/part.h \
	engine/rig/presets.h \
	engine/rig/ranges.c engine/rig/ranges.h \
	engine/rig/rig.c engine/rig/rig.h \
	engine/rig/routing.c engine/rig/routing.h \
	engine/rig/scene.c engine/rig/scene.h \
	engine/rig/target.c engine/rig/target.h

presets += \
	presets/kits/brush-kit.ini \
	presets/kits/jazz-kit.ini \
	presets/kits/kit.ini \
	presets/kits/marching-kit.ini \
	presets/maps/brushes.ini \
	presets/maps/gm.ini \
	presets/maps/musescore-basses.ini \
	presets/maps/musescore-cymbals.ini \
	presets/maps/musescore-snare.ini \
	presets/maps/musescore-tenors.ini \
	presets/maps/roland.ini \
	presets/maps/yamaha.ini \
	presets/rigs/band.ini \
	presets/rigs/gm.ini \
	presets/rigs/mallets.ini
