# make fuzz: libFuzzer on each parser and on the decoder, one after the other. What it learns, and
# any input that fails, stays in build/fuzz/corpus/.

FUZZ_SECONDS ?= 120
FUZZ_TARGETS ?= auto cas ptp pri bas data asm disk-bas cmd hex bin dump signal audio decoder
FUZZERS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/fuzz/fuzz_*.c))

$(FUZZERS): %: %.o $(BUILD)/libhttape.a
	$(CC) $(CFLAGS) -fsanitize=fuzzer -o $@ $^ $(LIBS)

fuzzers: $(FUZZERS)

# Coverage of the loops over samples tells the fuzzer little, and makes each try far slower.
SAMPLE_LOOPS := $(call objects,decode/dsp/*.c decode/signal/*.c decode/modem/*.c decode/model/*.c \
	decode/cancel/*.c encode/*.c)
fuzzers: override CFLAGS += $(if $(filter $@,$(SAMPLE_LOOPS)),,-fsanitize=fuzzer-no-link)

fuzz: $(BUILD)/httape
	@tools/setup check fuzz
	$(MAKE) -s $(PARALLEL) fuzzers BUILD=$(BUILD)/fuzz CC=clang \
		CFLAGS='-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all'
	tests/fuzz/run $(BUILD) $(FUZZ_SECONDS) $(FUZZ_TARGETS)

.PHONY: fuzz fuzzers
