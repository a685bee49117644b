test-install:
	MAKE=$(MAKE) BUILD=$(BUILD) tests/tools/install.sh

.PHONY: test-install
