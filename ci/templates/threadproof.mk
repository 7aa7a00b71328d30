# Adds `make threadproof`, which checks one program. At the end of your Makefile:
#
#   THREADPROOF_SOURCES = $(SOURCES)
#   include threadproof.mk
THREADPROOF ?= threadproof
THREADPROOF_OPTIONS ?=
# CFLAGS may hold flags that only GCC knows, so only those that shape the source are taken.
THREADPROOF_CLANG_FLAGS ?= $(CPPFLAGS) $(filter -I% -D% -U% -std=% -m32 -fsigned-char -funsigned-char -fshort-enums,$(CFLAGS))

.PHONY: threadproof
threadproof: $(THREADPROOF_SOURCES)
	$(THREADPROOF) check $(THREADPROOF_SOURCES) $(THREADPROOF_OPTIONS) -- $(THREADPROOF_CLANG_FLAGS)
