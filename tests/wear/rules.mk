$(BUILD)/wear: $(BUILD)/tests/wear/wear.o $(BUILD)/libsupport.a $(BUILD)/libhttape.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBS)
