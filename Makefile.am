# One non-recursive build. Each file in mk/ adds one folder's sources, presets and tests to the
# lists that are declared empty here.

AM_CPPFLAGS = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -I$(top_srcdir) \
	$(CJSON_CFLAGS) $(LIBLO_CFLAGS) $(SNDFILE_CFLAGS) \
	$(ZLIB_CFLAGS) $(JACK_CFLAGS) $(ALSA_CFLAGS) $(RTMIDI_CFLAGS) $(SYSTEMD_CFLAGS) \
	$(AVAHI_CFLAGS) $(WEBSOCKETS_CFLAGS) $(CMOCKA_CFLAGS)
# No -ffast-math: the checks for NaN must stay alive, and sums must not depend on loop lengths.
AM_CFLAGS = -std=c11 -pthread -fno-math-errno -Wall -Wextra -Wshadow -Wstrict-prototypes \
	-Wmissing-prototypes -Wvla -Wformat=2 $(WERROR)

engine_sources =
# Compiled once for each instruction set: see engine/kernels/simd.h.
simd_sources =
osc_sources =
cli_sources =
# NAME stands for tk_model_NAME (engine/model/model.h) or tk_command_NAME (cli/command.h).
models =
commands =
presets =
# cmocka programs, each from the .c file of its name. engine_tests link the engine alone and also
# run on emulated ARM; program_tests may use osc/ and its libraries.
engine_tests =
program_tests =
test_support_sources =
# pytest files, which drive the built programs.
python_tests =

bin_PROGRAMS =
check_PROGRAMS = $(engine_tests)
EXTRA_PROGRAMS =
noinst_LIBRARIES = libengine.a
dist_man_MANS =
dist_doc_DATA =
EXTRA_DIST = LICENSE
CLEANFILES = $(BUILT_SOURCES)

include mk/engine.mk
include mk/osc.mk
include mk/devices.mk
include mk/web.mk
include mk/daemon.mk
include mk/cli.mk
include mk/tests.mk
include mk/scripts.mk
include mk/docs.mk
include mk/package.mk

# The engine

libengine_a_SOURCES = $(engine_sources)
nodist_libengine_a_SOURCES = presets.c
libengine_a_LIBADD =
EXTRA_libengine_a_DEPENDENCIES = $(libengine_a_LIBADD)
simd_cflags = $(AM_CFLAGS) -ffp-contract=fast

if SIMD_X86
noinst_LIBRARIES += libsse2.a libavx2.a libavx512.a
libsse2_a_SOURCES = $(simd_sources)
libsse2_a_CFLAGS = $(simd_cflags) -DTK_SIMD_ISA=sse2 -DTK_LANES=4 -msse2
libavx2_a_SOURCES = $(simd_sources)
libavx2_a_CFLAGS = $(simd_cflags) -DTK_SIMD_ISA=avx2 -DTK_LANES=8 -mavx2 -mfma
libavx512_a_SOURCES = $(simd_sources)
libavx512_a_CFLAGS = $(simd_cflags) -DTK_SIMD_ISA=avx512 -DTK_LANES=16 -mavx512f -mfma
libengine_a_LIBADD += $(libsse2_a_OBJECTS) $(libavx2_a_OBJECTS) $(libavx512_a_OBJECTS)
endif
if SIMD_NEON
noinst_LIBRARIES += libneon.a
libneon_a_SOURCES = $(simd_sources)
libneon_a_CFLAGS = $(simd_cflags) -DTK_SIMD_ISA=neon -DTK_LANES=4
# After CFLAGS, whose -march would otherwise turn the vectors into scalar code.
$(libneon_a_OBJECTS): override CFLAGS += $(NEON_CFLAGS)
libengine_a_LIBADD += $(libneon_a_OBJECTS)
endif

BUILT_SOURCES = models.def commands.def presets.c
EXTRA_DIST += $(presets) scripts/embed-presets

models.def: Makefile
	$(AM_V_GEN)for name in $(models); do echo "TK_MODEL($$name)"; done > $@
commands.def: Makefile
	$(AM_V_GEN)for name in $(sort $(commands)); do echo "TK_COMMAND($$name)"; done > $@
presets.c: $(presets) scripts/embed-presets Makefile
	$(AM_V_GEN)(cd $(srcdir) && $(SHELL) scripts/embed-presets $(sort $(presets))) > $@.new \
		&& mv $@.new $@

# The programs. tucketd is in mk/daemon.mk.

engine_libs = libengine.a -lm

if PROGRAMS
noinst_LIBRARIES += libosc.a
libosc_a_SOURCES = $(osc_sources)
osc_libs = libosc.a $(LIBLO_LIBS) $(CJSON_LIBS) $(ZLIB_LIBS) $(AVAHI_LIBS)

bin_PROGRAMS += tucket
tucket_SOURCES = $(cli_sources)
tucket_LDADD = $(devices_libs) $(osc_libs) $(engine_libs) $(SNDFILE_LIBS)
tucket_DEPENDENCIES = libdevices.a libosc.a libengine.a
endif

# The tests

check_LIBRARIES = libtestsupport.a
libtestsupport_a_SOURCES = $(test_support_sources)
LDADD = libtestsupport.a $(osc_archive) $(engine_libs) $(osc_test_libs) $(CMOCKA_LIBS)
TESTS = $(engine_tests)
EXTRA_DIST += $(python_tests) tests/support/isolate

if PROGRAMS
osc_archive = libosc.a
osc_test_libs = $(LIBLO_LIBS) $(CJSON_LIBS) $(ZLIB_LIBS) $(AVAHI_LIBS)
check_PROGRAMS += $(program_tests)
TESTS += $(program_tests) $(python_tests)
endif

TEST_EXTENSIONS = .py
PY_LOG_COMPILER = $(srcdir)/tests/support/isolate $(PYTHON) -B -m pytest -q
AM_TESTS_ENVIRONMENT = TUCKET_BUILD='$(abs_top_builddir)'; TUCKET_SOURCE='$(abs_top_srcdir)'; \
	export TUCKET_BUILD TUCKET_SOURCE;
