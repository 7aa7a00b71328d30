# Adds `make threadproof`, which checks one program. At the end of your Makefile:
#
#   THREADPROOF_SOURCES = $(SOURCES)
#   include threadproof.mk
#
# Each source is read as THREADPROOF_COMMAND compiles it. If your rules add other flags, set that variable too. If files
# have flags of their own, use `bear -- make && threadproof check -p .` in place of this template.
THREADPROOF ?= threadproof
THREADPROOF_COMMAND ?= $(CC) $(CFLAGS) $(CPPFLAGS) $(TARGET_ARCH)
THREADPROOF_OPTIONS ?=
THREADPROOF_CLANG_FLAGS ?=

# The shell splits the command, as in the build, and the words go into a compilation database.
.PHONY: threadproof
threadproof: $(THREADPROOF_SOURCES)
	@set -e; database=$$(mktemp); trap 'rm -f "$$database"' EXIT; \
	quoted() { printf '%s\n' "$$@" | sed 's/[\\"]/\\&/g; s/.*/"&"/' | paste -s -d , -; }; \
	command=$$(quoted $(THREADPROOF_COMMAND) -c); others=; \
	for file in $(THREADPROOF_SOURCES); do \
	  case $$file in *.c | *.i | *.s | *.S) ;; *) others="$$others $$file"; continue ;; esac; \
	  printf '{"directory": %s, "file": %s, "arguments": [%s, %s]},\n' \
	    "$$(quoted "$$PWD")" "$$(quoted "$$file")" "$$command" "$$(quoted "$$file")"; \
	done > "$$database"; \
	$(THREADPROOF) check -p "$$database" $$others $(THREADPROOF_OPTIONS) -- $(THREADPROOF_CLANG_FLAGS)
