# The inner loops, and the choice of instruction set.

engine_sources += \
	engine/kernels/bank.c engine/kernels/bank.h \
	engine/kernels/duct.c engine/kernels/duct.h \
	engine/kernels/head.c engine/kernels/head.h \
	engine/kernels/isa.c engine/kernels/isa.h \
	engine/kernels/junctions.c engine/kernels/junctions.h \
	engine/kernels/loaded.c engine/kernels/loaded.h \
	engine/kernels/modes.c engine/kernels/modes.h \
	engine/kernels/quad.h \
	engine/kernels/rim.c engine/kernels/rim.h \
	engine/kernels/ring.c engine/kernels/ring.h \
	engine/kernels/simd.h
simd_sources += \
	engine/kernels/bank_simd.c \
	engine/kernels/duct_simd.c \
	engine/kernels/head_simd.c \
	engine/kernels/junctions_simd.c \
	engine/kernels/loaded_simd.c \
	engine/kernels/modes_simd.c \
	engine/kernels/rim_simd.c \
	engine/kernels/ring_simd.c

engine_tests += tests/engine/kernels/bank tests/engine/kernels/duct tests/engine/kernels/junctions tests/engine/kernels/modes
