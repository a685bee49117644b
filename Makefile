# make          the command, build/httape, and the library
# make demo     rescue a worn sample recording         } these two first install
# make test     run the tests                          } any missing package
#
# BUILD=folder and CFLAGS=... give a second build beside the first. Each folder's own targets
# (install, deb, fuzz, bench, samples, test-report) are in its rules.mk.

BUILD ?= build
CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config
PYTHON ?= python3
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
MAKEFLAGS += --no-print-directory

VERSION := $(shell sed -n 's/^.define HT_VERSION "\(.*\)"/\1/p' formats/formats.h)
ABI := $(firstword $(subst ., ,$(VERSION)))
SYSTEM := $(shell uname -s)
CORES := $(shell getconf _NPROCESSORS_ONLN 2>/dev/null || echo 2)
PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(CORES))

PACKAGES := sndfile fftw3f
SYSTEM_LIBS := -lfftw3f_threads -lm -pthread $(if $(filter Linux,$(SYSTEM)),,-liconv)
LIBS := $(SYSTEM_LIBS) $(shell $(PKG_CONFIG) --libs $(PACKAGES) 2>/dev/null)
TEST_LIBS = $(shell $(PKG_CONFIG) --libs cmocka) $(if $(shell tools/setup has z80ex),-lz80ex)
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wundef \
	-Wformat-security -Wvla
SOURCE_FLAGS := -std=c11 -D_XOPEN_SOURCE=700 -D_DARWIN_C_SOURCE -D_FILE_OFFSET_BITS=64 \
	-I. -iquote formats $(shell $(PKG_CONFIG) --cflags $(PACKAGES) cmocka 2>/dev/null || \
	$(PKG_CONFIG) --cflags $(PACKAGES) 2>/dev/null)
THREADS := -pthread -fPIC
ALL_CFLAGS = $(SOURCE_FLAGS) $(WARNINGS) $(THREADS) -fvisibility=hidden $(CPPFLAGS) $(CFLAGS)
# What the receiver's loops need in order to vectorise. It changes no result.
VECTORISE ?= -O3 -fno-math-errno -fno-trapping-math

ifeq ($(SYSTEM),Darwin)
SHARED := libhttape.$(ABI).dylib
SHARED_LINK := libhttape.dylib
SHARED_FLAGS := -dynamiclib -install_name @rpath/$(SHARED)
else ifneq ($(findstring _NT,$(SYSTEM)),)
SHARED := libhttape-$(ABI).dll
SHARED_LINK := libhttape.dll
SHARED_FLAGS := -shared
else
SHARED := libhttape.so.$(ABI)
SHARED_LINK := libhttape.so
SHARED_FLAGS := -shared -Wl,-soname,$(SHARED) -Wl,--version-script,$(BUILD)/exports
endif

HEADERS := formats/formats.h decode/decode.h encode/encode.h
objects = $(patsubst %.c,$(BUILD)/%.o,$(wildcard $(1)))
LIBRARY_OBJECTS := $(call objects,$(foreach part,formats decode encode,$(part)/*.c $(part)/*/*.c))
TOOL_PARTS := base platform input findings report output commands
TOOL_OBJECTS := $(filter-out %/tools/commands/main.o,$(call objects,$(TOOL_PARTS:%=tools/%/*.c)))
SUPPORT_OBJECTS := $(call objects,tests/support/*.c tests/simulator/*.c)
SUPPORT_OBJECTS := $(filter-out $(BUILD)/tests/simulator/test_%,$(SUPPORT_OBJECTS))
TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/*/test_*.c))

# A rules.mk may add to the lists above.
include $(wildcard */rules.mk */*/rules.mk)

all: $(BUILD)/httape $(BUILD)/libhttape.a $(BUILD)/$(SHARED)

$(BUILD)/%.o: %.c | build-packages
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(if $(filter decode/%,$<),$(VECTORISE)) -MMD -MP -c -o $@ $<

$(BUILD)/libhttape.a: $(LIBRARY_OBJECTS)
$(BUILD)/libtools.a: $(TOOL_OBJECTS)
$(BUILD)/libsupport.a: $(SUPPORT_OBJECTS)
$(BUILD)/%.a:
	@mkdir -p $(@D) && rm -f $@
	$(AR) rcs $@ $(filter %.o,$^)

# Hidden visibility is not enough: GCC exports every function that has clones for wider CPUs.
$(BUILD)/exports: $(HEADERS)
	@mkdir -p $(@D)
	{ echo '{ global:'; sed -n 's/^HT_API[^(]*[ *]\(ht_[a-z0-9_]*\)(.*/\1;/p' $^; echo 'local: *; };'; } > $@

$(BUILD)/$(SHARED): $(LIBRARY_OBJECTS) $(BUILD)/exports
	$(CC) $(CFLAGS) $(LDFLAGS) $(SHARED_FLAGS) -o $@ $(LIBRARY_OBJECTS) $(LIBS)

$(BUILD)/httape: $(BUILD)/tools/commands/main.o $(BUILD)/libtools.a $(BUILD)/libhttape.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBS)

$(TESTS): %: %.o $(BUILD)/libsupport.a $(BUILD)/libtools.a $(BUILD)/libhttape.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(filter %.a,$^) $(LIBS) $(TEST_LIBS)

build-packages:
	@tools/setup check build

# These two start make again, as the flags above depend on what is installed.
demo:
	@tools/setup install build
	@$(MAKE) -s $(PARALLEL) $(BUILD)/httape
	$(BUILD)/httape decode samples/worn.flac -o $(BUILD)/demo
	$(BUILD)/httape list $(BUILD)/demo/tape.cas 1

# ONLY=word runs the test programs whose path holds that word.
test:
	@tools/setup install build test
	@$(MAKE) -s $(PARALLEL) test-programs
	@HTTAPE=$(BUILD)/httape $(PYTHON) tests/run.py $(call chosen,$(TESTS) $(wildcard tests/*/test_*.py))

chosen = $(foreach test,$(1),$(if $(findstring $(or $(ONLY),/),$(test)),$(test)))
test-programs: $(BUILD)/httape $(call chosen,$(TESTS))

C_FILES = $(wildcard $(foreach part,formats decode encode tools tests docs,\
	$(part)/*.[ch] $(part)/*/*.[ch]))

format:
	clang-format -i $(C_FILES)

# FILES='a.c b.c' checks only those. The analyser's own depth, 225000, takes seven times as long.
FILES ?= $(C_FILES)
ANALYSER_DEPTH ?= 25000
lint: all
	@mkdir -p $(BUILD)/include/httape && cp $(HEADERS) $(BUILD)/include/httape
	clang-format --dry-run -Werror $(FILES)
	printf '%s\n' $(filter %.c,$(FILES)) | \
		xargs -P $(CORES) -I{} clang-tidy --quiet {} -- $(SOURCE_FLAGS) $(LINT_FLAGS) $(WARNINGS) \
		-I$(BUILD)/include -fno-caret-diagnostics \
		-Xclang -analyzer-config -Xclang max-nodes=$(ANALYSER_DEPTH)

clean:
	rm -rf $(BUILD)

-include $(wildcard $(foreach part,formats decode encode tools tests,\
	$(BUILD)/$(part)/*.d $(BUILD)/$(part)/*/*.d))
.PHONY: all build-packages demo test test-programs format lint clean
