AC_INIT([Tucket], [0.1.0], [], [tucket])
AC_CONFIG_SRCDIR([engine/model/model.h])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_CANONICAL_HOST
AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_PROG_AWK
PKG_PROG_PKG_CONFIG
AC_SUBST([ARFLAGS], [cr])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AS_IF([test "$enable_werror" = yes], [AC_SUBST([WERROR], [-Werror])])

AC_ARG_ENABLE([programs],
    [AS_HELP_STRING([--disable-programs], [build only the engine, which needs no libraries])])
AM_CONDITIONAL([PROGRAMS], [test "$enable_programs" != no])

dnl TUCKET_OPTIONAL(VARIABLE, option, pkg-config module, what it gives)
AC_DEFUN([TUCKET_OPTIONAL], [
    AC_ARG_WITH([$2], [AS_HELP_STRING([--without-$2], [leave out $4])])
    AS_IF([test "$with_$2" != no && test "$enable_programs" != no], [
        PKG_CHECK_MODULES([$1], [$3], [have_$2=yes], [
            AS_IF([test "$with_$2" = yes], [AC_MSG_ERROR([--with-$2 needs $3])])])])
    AS_IF([test "$have_$2" = yes], [AC_DEFINE([HAVE_$1], [1], [Define for $4.])])
    AM_CONDITIONAL([HAVE_$1], [test "$have_$2" = yes])])

AS_IF([test "$enable_programs" != no], [
    PKG_CHECK_MODULES([JACK], [jack])
    PKG_CHECK_MODULES([ALSA], [alsa])
    PKG_CHECK_MODULES([RTMIDI], [rtmidi >= 5])
    PKG_CHECK_MODULES([LIBLO], [liblo])
    PKG_CHECK_MODULES([SNDFILE], [sndfile])
    PKG_CHECK_MODULES([CJSON], [libcjson])
    PKG_CHECK_MODULES([WEBSOCKETS], [libwebsockets >= 4.1])
    PKG_CHECK_MODULES([ZLIB], [zlib])])
TUCKET_OPTIONAL([SYSTEMD], [systemd], [libsystemd], [readiness and watchdog reports to systemd])
TUCKET_OPTIONAL([AVAHI], [avahi], [avahi-client], [Zeroconf announcements])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [], [AC_MSG_NOTICE([without cmocka, make check cannot run])])

AC_ARG_VAR([PYTHON], [a Python 3 with pytest, numpy, scipy, soundfile and mido, for make check])
AC_PATH_PROG([PYTHON], [python3], [python3], [/usr/bin$PATH_SEPARATOR$PATH])

dnl The vector kernels are built once for each instruction set that the host may turn out to have.
dnl The compiler is asked, since 32-bit Raspberry Pi OS runs on a kernel that says aarch64.
AC_DEFUN([TUCKET_IF_TARGET], [AC_COMPILE_IFELSE([AC_LANG_SOURCE([[#if !($1)
#error
#endif]])], [$2])])
AC_MSG_CHECKING([for vector kernels])
simd=none
TUCKET_IF_TARGET([defined __x86_64__ || defined __i386__], [simd=x86])
TUCKET_IF_TARGET([defined __aarch64__], [simd=neon])
TUCKET_IF_TARGET([defined __arm__],
    [simd=neon; NEON_CFLAGS="-march=armv7-a -mfpu=neon-vfpv4 -funsafe-math-optimizations"])
AC_MSG_RESULT([$simd])
AC_SUBST([NEON_CFLAGS])
AM_CONDITIONAL([SIMD_X86], [test "$simd" = x86])
AM_CONDITIONAL([SIMD_NEON], [test "$simd" = neon])

dnl ARMv6 has instructions only for atomics of 32 bits.
AC_MSG_CHECKING([whether atomics need libatomic])
AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <stdatomic.h>
_Atomic double wide; atomic_bool narrow;]], [[wide = wide + 1; return atomic_exchange(&narrow, 1);]])],
    [AC_MSG_RESULT([no])], [AC_MSG_RESULT([yes]); LIBS="$LIBS -latomic"])

AC_CONFIG_HEADERS([config.h])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
