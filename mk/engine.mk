# The synthesizer. Each of its folders has a file in mk/engine/.

engine_sources += engine/engine.c engine/engine.h engine/measure.c engine/measure.h
engine_sources += engine/polyphony.c engine/polyphony.h

engine_tests += tests/engine/handover tests/engine/presets tests/engine/savings tests/engine/threads

include mk/engine/base.mk
include mk/engine/kernels.mk
include mk/engine/dsp.mk
include mk/engine/room.mk
include mk/engine/load.mk
include mk/engine/model.mk
include mk/engine/rig.mk
include mk/engine/mixer.mk
include mk/engine/control.mk
include mk/engine/input.mk
include mk/engine/struck.mk
include mk/engine/waveguide.mk
include mk/engine/membrane.mk
include mk/engine/cymbal.mk
include mk/engine/bar.mk
include mk/engine/mesh.mk
include mk/engine/strings.mk
include mk/engine/shaker.mk
include mk/engine/air.mk
include mk/engine/brass.mk
include mk/engine/analysis.mk
