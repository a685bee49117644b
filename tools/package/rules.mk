# make install, make uninstall (PREFIX, DESTDIR) and make deb.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share

$(BUILD)/httape.1: $(BUILD)/httape tools/package/manual
	tools/package/manual $< > $@

install: all $(BUILD)/httape.1
	install -d "$(DESTDIR)$(BINDIR)" "$(DESTDIR)$(LIBDIR)/pkgconfig" \
		"$(DESTDIR)$(INCLUDEDIR)/httape" "$(DESTDIR)$(DATADIR)/man/man1" \
		"$(DESTDIR)$(DATADIR)/bash-completion/completions" "$(DESTDIR)$(DATADIR)/doc/httape"
	install -m 755 $(BUILD)/httape "$(DESTDIR)$(BINDIR)"
	install -m 644 $(BUILD)/libhttape.a $(BUILD)/$(SHARED) "$(DESTDIR)$(LIBDIR)"
	ln -sf $(SHARED) "$(DESTDIR)$(LIBDIR)/$(SHARED_LINK)"
	install -m 644 $(HEADERS) "$(DESTDIR)$(INCLUDEDIR)/httape"
	sed -e 's|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|; s|@VERSION@|$(VERSION)|' \
		-e 's|@PACKAGES@|$(PACKAGES)|; s|@LIBS@|$(strip $(SYSTEM_LIBS))|' \
		tools/package/httape.pc.in > $(BUILD)/httape.pc
	install -m 644 $(BUILD)/httape.pc "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 644 $(BUILD)/httape.1 "$(DESTDIR)$(DATADIR)/man/man1"
	install -m 644 tools/package/completion.bash \
		"$(DESTDIR)$(DATADIR)/bash-completion/completions/httape"
	install -m 644 $(wildcard docs/*.*) "$(DESTDIR)$(DATADIR)/doc/httape"
	$(if $(DESTDIR)$(filter-out Linux,$(SYSTEM)),,-[ "$$(id -u)" != 0 ] || ldconfig)

uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/httape" "$(DESTDIR)$(DATADIR)/man/man1/httape.1" \
		"$(DESTDIR)$(DATADIR)/bash-completion/completions/httape" \
		$(foreach name,libhttape.a $(SHARED) $(SHARED_LINK) pkgconfig/httape.pc,"$(DESTDIR)$(LIBDIR)/$(name)")
	rm -rf "$(DESTDIR)$(INCLUDEDIR)/httape" "$(DESTDIR)$(DATADIR)/doc/httape"

deb:
	@tools/setup check build deb
	rm -rf $(BUILD)/deb
	$(MAKE) -s install DESTDIR=$(BUILD)/deb/debian/httape PREFIX=/usr \
		LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH)
	tools/package/deb $(BUILD)/deb $(VERSION)

.PHONY: install uninstall deb
