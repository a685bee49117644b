# make samples   remakes the images and the recordings from their sources. It needs pasmo.
samples: $(BUILD)/httape $(BUILD)/wear
	pasmo --hex samples/stripe.asm $(BUILD)/stripe.hex
	$(BUILD)/httape convert $(BUILD)/stripe.hex samples/stripe.cas --name STRIPE --entry 7000h
	$(BUILD)/httape convert samples/var.bas samples/var.cas --name V --charset ht2
	$(BUILD)/httape convert samples/marks.txt samples/marks.cas
	$(BUILD)/wear samples/worn.flac 11025 shoebox=samples/var.cas
	$(BUILD)/wear samples/torn.flac 11025 speech hole=samples/stripe.cas

.PHONY: samples
