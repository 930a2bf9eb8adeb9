# The manual, and the test that keeps it true.

dist_man_MANS += man/tucket.1
dist_doc_DATA += \
	docs/bars.md \
	docs/brass-acoustics.md \
	docs/brass.md \
	docs/cymbals.md \
	docs/daemon.md \
	docs/drums.md \
	docs/files.md \
	docs/gig.md \
	docs/mesh.md \
	docs/models.md \
	docs/osc.md \
	docs/pads.md \
	docs/percussion.md docs/performance.md \
	docs/pi.md \
	docs/playing.md \
	docs/recipes.md \
	docs/rendering.md \
	docs/rigs.md \
	docs/room.md \
	docs/songs.md \
	docs/touchosc-phone.svg \
	docs/touchosc-tablet.svg \
	docs/touchosc.md

internalsdir = $(docdir)/internals
dist_internals_DATA = \
	docs/internals/architecture.md \
	docs/internals/brass.md \
	docs/internals/daemon.md docs/internals/drums.md \
	docs/internals/osc.md \
	docs/internals/pads.md \
	docs/internals/page.md \
	docs/internals/performance.md \
	docs/internals/room.md
dist_internals_DATA += \
	docs/internals/bars.md \
	docs/internals/bell3d.md \
	docs/internals/cymbals.md \
	docs/internals/losses.md \
	docs/internals/mesh.md \
	docs/internals/models.md

python_tests += tests/docs/test_manual.py tests/docs/test_recipes.py
