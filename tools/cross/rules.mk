# make windows   build/windows/httape.exe    } Each installs what it lacks, and builds FFTW and
# make web       build/httape.html           } libsndfile once into CACHE. SOURCES=folder has
# make dist      all that is given out       } their sources, where apt has none.
CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/httape
MINGW := x86_64-w64-mingw32
CODECS := -lsndfile -lFLAC -lvorbisenc -lvorbis -lopus -logg
export SOURCES
export NODE_PATH ?= /usr/share/nodejs

# The same rules, with another compiler. $(1) is the target's name.
cross = @$(MAKE) -s $(PARALLEL) BUILD=$(BUILD)/$(1) PKG_CONFIG=false CPPFLAGS=-I$(CACHE)/$(1)/include \
	LDFLAGS=-L$(CACHE)/$(1)/lib

windows:
	@tools/setup install build cross windows
	@tools/cross/libraries $(CACHE) windows
	$(call cross,windows) CC=$(MINGW)-gcc AR=$(MINGW)-ar CFLAGS='-O2 -Wno-format -Wno-format-security $(STRICT)' $(BUILD)/windows/httape.exe

$(BUILD)/manifest.o: tools/cross/httape.manifest
	@mkdir -p $(@D)
	echo '1 24 "$<"' | $(MINGW)-windres -O coff -o $@

$(BUILD)/httape.exe: $(BUILD)/tools/commands/main.o $(BUILD)/manifest.o $(BUILD)/libtools.a $(BUILD)/libhttape.a
	$(CC) $(LDFLAGS) -s -static -pthread -Wl,--stack,8388608 -o $@ $^ $(CODECS) -lmpg123 -lmp3lame \
		-lfftw3f_threads -lfftw3f -lshlwapi -lssp

test-windows: windows
	@tools/setup install test wine
	$(PYTHON) -B tests/windows/under_wine.py $(BUILD)/windows/httape.exe

dist: web windows
	@tools/setup install deb dist
	@$(MAKE) -s deb
	tools/package/dist $(BUILD) $(CACHE) $(VERSION)

.PHONY: windows test-windows dist
