# make bench                      every section; it takes some minutes
# make bench BENCH='speed memory' some of them; BENCH=--help lists them and the options
# make bench PEER='other {input} {output}'   scores another decoder on the same audio
BENCH_OBJECTS := $(call objects,tools/bench/*.c)
$(BENCH_OBJECTS): ALL_CFLAGS += -D_DEFAULT_SOURCE
LINT_FLAGS += -D_DEFAULT_SOURCE
override PEER := $(value PEER)
export PEER

$(BUILD)/bench: $(BENCH_OBJECTS) $(BUILD)/libsupport.a $(BUILD)/libtools.a $(BUILD)/libhttape.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBS)

bench: $(BUILD)/bench $(BUILD)/httape
	@$(BUILD)/bench --httape $(BUILD)/httape --folder $(BUILD) $(value BENCH)

.PHONY: bench
