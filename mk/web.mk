# The page, its HTTP and WebSocket server, and OSCQuery.

# The tool reads [web] too, and needs none of the rest.
osc_sources += web/config.c web/config.h

page_files = \
	web/page/api.js \
	web/page/bore.js \
	web/page/design.js \
	web/page/dom.js \
	web/page/icon.svg \
	web/page/index.html \
	web/page/link.js \
	web/page/main.js \
	web/page/osc.js \
	web/page/play.js \
	web/page/setup.js \
	web/page/stage.js \
	web/page/style.css \
	web/page/surface.js \
	web/page/workshop.js

if PROGRAMS
noinst_LIBRARIES += libweb.a
libweb_a_SOURCES = \
	web/admission.c web/admission.h \
	web/design.c web/design.h \
	web/exchange.c web/exchange.h \
	web/file_routes.c \
	web/http.c \
	web/oscquery.c \
	web/picture_routes.c \
	web/program.c web/program.h \
	web/routes.c web/routes.h \
	web/server.c web/server.h web/server_internal.h \
	web/setup_routes.c \
	web/stage_routes.c \
	web/store.c web/store.h \
	web/websocket.c \
	web/workers.c web/workers.h \
	web/workshop_routes.c
nodist_libweb_a_SOURCES = page.c
web_libs = libweb.a $(WEBSOCKETS_LIBS)
endif

page.c: $(page_files) scripts/embed-page Makefile
	$(AM_V_GEN)(cd $(srcdir) && $(SHELL) scripts/embed-page $(page_files)) > $@.new && mv $@.new $@

CLEANFILES += page.c
EXTRA_DIST += $(page_files) web/page/.eslintrc.json web/page/tsconfig.json \
	scripts/embed-page scripts/packages/test-web.txt scripts/screenshot \
	tests/stages/web.sh tests/support/browser.py \
	tests/web/conftest.py tests/web/test_admission.py tests/web/test_page.py tests/web/test_routes.py
dist_doc_DATA += docs/page.md docs/page.svg
