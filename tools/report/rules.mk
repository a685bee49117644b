# The report's page is put together from its sources, and compiled in as an array of bytes.
REPORT_SCRIPTS := $(addprefix tools/report/,dom.js timeline.js inspector.js contents.js page.js)
LINT_FLAGS += -I$(BUILD)

$(BUILD)/tools/report/page.inc: tools/report/page.html tools/report/page.css $(REPORT_SCRIPTS)
	@mkdir -p $(@D)
	sed -e '/<style>/r tools/report/page.css' $(foreach script,$(REPORT_SCRIPTS),-e '/<script>/r $(script)') $< | \
		od -An -v -tx1 | sed "s/[0-9a-f][0-9a-f]/0x&,/g" >$@

$(BUILD)/tools/report/report.o: $(BUILD)/tools/report/page.inc
$(BUILD)/tools/report/report.o: ALL_CFLAGS += -I$(BUILD)

# Tries the page in headless Chromium, and leaves screenshots in $(BUILD)/report.
test-report: $(BUILD)/httape $(BUILD)/wear
	$(PYTHON) -B tests/report/browse.py $^ $(BUILD)/report

.PHONY: test-report
