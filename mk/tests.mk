# What the tests share, and the stages that have a build or a machine of their own.

test_support_sources += \
	tests/support/near.h \
	tests/support/peaks.h \
	tests/support/probe.c tests/support/probe.h \
	tests/support/reading.h \
	tests/support/storm.c tests/support/storm.h \
	tests/support/unit.h
python_tests += tests/releases/test_releases.py
EXTRA_DIST += \
	.ci/run \
	.clang-format \
	.clang-tidy \
	setup.cfg \
	tests/bench/membrane.c \
	tests/bench/membrane.sh \
	tests/bench/mesh2d.cpp \
	tests/bench/mesh2d.h \
	tests/bench/reference.c \
	tests/conftest.py \
	tests/fuzz \
	tests/releases/13ea2a3 \
	tests/stages/arm.sh \
	tests/stages/fuzz.sh \
	tests/stages/network.sh \
	tests/stages/package.sh \
	tests/stages/pipewire.sh \
	tests/stages/sanitize.sh \
	tests/stages/soak.sh \
	tests/stages/vm.sh \
	tests/support/desktop.py \
	tests/support/pads.py \
	tests/support/product.py \
	tests/support/sound.py \
	tests/support/stage.py
python_tests += tests/test_layout.py
