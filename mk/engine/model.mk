# The interface to an instrument model, and the table of parameters.

engine_sources += \
	engine/model/model.h \
	engine/model/models.c \
	engine/model/params.c \
	engine/model/params.def \
	engine/model/params.h \
	engine/model/params_brass.def engine/model/params_gig.def engine/model/params_input.def \
	engine/model/params_struck.def
