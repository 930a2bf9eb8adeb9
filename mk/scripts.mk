# Setting up, testing, and the tools behind the manual's figures.

EXTRA_DIST += \
	scripts/benchmark.py \
	scripts/build-package \
	scripts/common.sh \
	scripts/demo \
	scripts/design-brass \
	scripts/fit-cymbals \
	scripts/fit-percussion \
	scripts/fit-drums \
	scripts/fitting/__init__.py \
	scripts/fitting/cymbals.py \
	scripts/fitting/ensemble.py \
	scripts/fitting/preset.py \
	scripts/fitting/search.py \
	scripts/fitting/sound.py \
	scripts/fuzz \
	scripts/lint \
	scripts/measure-brass \
	scripts/measure-strokes \
	scripts/neon_loops.py \
	scripts/packages/box.txt scripts/packages/hotspot.txt \
	scripts/packages/package.txt \
	scripts/packages/play.txt \
	scripts/packages/test-daemon.txt \
	scripts/packages/test-files.txt \
	scripts/packages/test-osc.txt \
	scripts/packages/test-pipewire.txt \
	scripts/packages/test.txt \
	scripts/play \
	scripts/setup-pi \
	scripts/soak \
	scripts/test
