BUILD ?= build
CFLAGS ?= -O2 -g
PACKAGES := sndfile fftw3f
ALL_CFLAGS := -std=c11 -D_POSIX_C_SOURCE=200809L -Wall -Wextra -Wconversion -pthread -I. -iquote formats \
	$(shell pkg-config --cflags $(PACKAGES)) $(CFLAGS)
LIBS := $(shell pkg-config --libs $(PACKAGES)) -lfftw3f_threads -lm -pthread

objects = $(patsubst %.c,$(BUILD)/%.o,$(wildcard $(1)))
LIBRARY_OBJECTS := $(call objects,formats/*.c formats/*/*.c decode/*.c decode/*/*.c encode/*.c encode/*/*.c)
SUPPORT_OBJECTS := $(call objects,tests/support/*.c tests/simulator/*.c)
TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/*/test_*.c))

all: $(BUILD)/libhttape.a

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/libhttape.a: $(LIBRARY_OBJECTS)
	rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/libsupport.a: $(SUPPORT_OBJECTS)
	rm -f $@ && $(AR) rcs $@ $^

$(TESTS): %: %.o $(BUILD)/libsupport.a $(BUILD)/libhttape.a
	$(CC) $(ALL_CFLAGS) -o $@ $^ $(LIBS) -lcmocka -lz80ex

test: $(TESTS)
	@set -e; for test in $^; do $$test; done

-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
.PHONY: all test
