# What every part of the engine uses: errors, memory, events, queues and worker threads.

engine_sources += \
	engine/base/error.c engine/base/error.h \
	engine/base/event.h \
	engine/base/grow.h \
	engine/base/hash.h \
	engine/base/memory.c engine/base/memory.h \
	engine/base/queue.c engine/base/queue.h \
	engine/base/workers.c engine/base/workers.h
