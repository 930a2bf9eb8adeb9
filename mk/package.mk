# The Debian package and setting up a stage box.

if PROGRAMS
examplesdir = $(docdir)/examples
dist_examples_DATA = systemd/etc/jackd.conf systemd/etc/rig.ini

completionsdir = $(datadir)/bash-completion/completions
nodist_completions_DATA = completions/tucket completions/tucketd
CLEANFILES += $(nodist_completions_DATA)
endif

completions/tucket completions/tucketd: cli/completion.bash
	$(AM_V_GEN)$(MKDIR_P) completions && cp $(srcdir)/cli/completion.bash $@

python_tests += tests/package/test_setup_pi.py
EXTRA_DIST += cli/completion.bash debian/changelog debian/control debian/copyright debian/install \
	debian/postrm debian/rules debian/source/format
