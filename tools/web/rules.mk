# The page is the command, compiled to WebAssembly, with scripts around it. See tools/cross/.
WEB_SCRIPTS := $(patsubst %,tools/web/%.js,words dom engine zip audio rescue wave mend record master page)
WEB_EXPORTS := _web_run,_web_fix,_web_listen,_malloc,_free

web:
	@tools/setup install build cross web
	@tools/cross/libraries $(CACHE) web
	$(call cross,web) CC=emcc AR=emar THREADS= CFLAGS='-O2 -msimd128 $(STRICT)' $(BUILD)/web/core.js
	tools/web/assemble $(BUILD)/web $(CACHE)/web/LICENCES.txt $(VERSION) $(WEB_SCRIPTS) > $(BUILD)/httape.html

$(BUILD)/core.js: $(BUILD)/tools/web/bridge.o $(BUILD)/libtools.a $(BUILD)/libhttape.a tools/web/imports.js
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(filter-out %.js,$^) $(CODECS) -lfftw3f -lworkerfs.js --no-entry \
		--js-library tools/web/imports.js -sMODULARIZE -sEXPORT_NAME=createHttape -sENVIRONMENT=worker \
		-sALLOW_MEMORY_GROWTH -sDYNAMIC_EXECUTION=0 -sEXPORTED_FUNCTIONS=$(WEB_EXPORTS) -sEXPORTED_RUNTIME_METHODS=FS

# Tries the page in Chromium and loads it in Firefox, and leaves screenshots in $(BUILD)/web.
test-web: web $(BUILD)/httape
	@tools/setup install test browsers
	$(PYTHON) -B tests/web/try_page.py $(BUILD)

lint-web:
	@mkdir -p $(BUILD)/node && cp tools/web/package.json $(BUILD)/node
	cd $(BUILD)/node && npm install --silent --no-package-lock --no-audit --no-fund
	$(BUILD)/node/node_modules/.bin/eslint -c tools/web/eslint.config.cjs tools/web
	$(BUILD)/node/node_modules/.bin/tsc --allowJs --checkJs --noEmit --strict --target es2023 \
		--lib es2023,dom,dom.iterable tools/web/*.js tools/web/types.d.ts

.PHONY: web test-web lint-web
