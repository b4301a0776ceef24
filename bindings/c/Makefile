# Builds and installs the C library, its header and its pkg-config file.

PREFIX ?= /usr/local
PROFILE ?= release
CARGO_FLAGS ?=

built := $(or $(CARGO_TARGET_DIR),../../target)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
shared := $(if $(filter Darwin,$(shell uname)),dylib,so)
version = $(shell cargo pkgid | sed 's/.*[\#@]//')
root := $(DESTDIR)$(PREFIX)

.PHONY: build install

build:
	cargo build --locked --profile $(PROFILE) $(CARGO_FLAGS)

install: build
	install -d "$(root)/include" "$(root)/lib/pkgconfig"
	install -m 644 include/pdcch.h "$(root)/include"
	install -m 644 "$(built)/libpdcch_c.a" "$(root)/lib/libpdcch.a"
	install -m 755 "$(built)/libpdcch_c.$(shared)" "$(root)/lib/libpdcch.$(shared)"
	sed -e 's|@prefix@|$(PREFIX)|' -e 's|@version@|$(version)|' pdcch.pc.in >"$(root)/lib/pkgconfig/pdcch.pc"
