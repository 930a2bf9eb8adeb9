# Filters, ramps, noise, the resampler and the limiter.

engine_sources += \
	engine/dsp/fader.h \
	engine/dsp/limiter.c engine/dsp/limiter.h \
	engine/dsp/noise.h \
	engine/dsp/one_pole.h \
	engine/dsp/ramp.h \
	engine/dsp/resampler.c engine/dsp/resampler.h \
	engine/dsp/resonator.h \
	engine/dsp/sections.c engine/dsp/sections.h \
	engine/dsp/units.h \
	engine/dsp/value_noise.h

engine_tests += tests/engine/dsp/resampler
