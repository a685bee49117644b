# The loader's bytes are kept beside its source, so that building needs no assembler. A test checks
# that the two agree.
loader:
	encode/emulator/assemble-loader >encode/emulator/loader_images.new
	mv encode/emulator/loader_images.new encode/emulator/loader_images.c

.PHONY: loader
