# tucket, the tool.

commands += bench calibrate check doctor impedance list modes monitor panic render send status touchosc
cli_sources += \
	cli/bench.c \
	cli/calibrate.c \
	cli/check.c \
	cli/command.h \
	cli/device_list.c cli/device_list.h \
	cli/diagnosis.c cli/diagnosis.h \
	cli/doctor.c \
	cli/impedance.c cli/impedance.h \
	cli/impedance_options.c \
	cli/impedance_plot.c \
	cli/impedance_print.c \
	cli/input.c cli/input.h \
	cli/list.c \
	cli/load_test.c cli/load_test.h \
	cli/main.c \
	cli/modes.c cli/modes.h \
	cli/modes_plot.c \
	cli/monitor.c \
	cli/output_file.c cli/output_file.h \
	cli/pad_file.c cli/pad_file.h \
	cli/panic.c \
	cli/progress.c cli/progress.h \
	cli/remote.c cli/remote.h \
	cli/render.c \
	cli/render_options.c cli/render_options.h \
	cli/send.c \
	cli/sound_file.c cli/sound_file.h \
	cli/status.c \
	cli/status_query.c cli/status_query.h \
	cli/status_text.c cli/status_text.h \
	cli/summary.c cli/summary.h \
	cli/table.c cli/table.h \
	cli/touchosc.c

python_tests += \
	tests/cli/test_commands.py \
	tests/cli/test_doctor.py \
	tests/cli/test_impedance.py \
	tests/cli/test_likely_mistakes.py \
	tests/cli/test_limits.py \
	tests/cli/test_ness.py \
	tests/cli/test_file_kinds.py \
	tests/cli/test_pads.py \
	tests/cli/test_render.py \
	tests/cli/test_songs.py
