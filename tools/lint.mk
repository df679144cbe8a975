# Linting and formatting. A file that passes gets a stamp, and is checked again only when it, a
# header it includes or the configuration changes. FILES= names the files or folders to look at.

.PHONY: lint format lint-packages

FILES := $(wildcard src lua scripts spec tools)
FOUND := $(sort $(shell find $(FILES) -name '*.[ch]' -o -name '*.lua'))
LINT_STAMPS := $(FOUND:%=$(BUILD)/lint/%.ok)

lint: $(LINT_STAMPS)
	$(if $(FOUND),,$(error no C or Lua file in $(FILES)))
	@echo 'lint: $(words $(FOUND)) files are clean'

format: lint-packages
	$(if $(filter %.c %.h,$(FOUND)),@clang-format -i $(filter %.c %.h,$(FOUND)))

lint-packages:
	@tools/packages.sh require build addons lint

$(LINT_STAMPS): tools/lint.mk | lint-packages

# The analyzer's default budget of 225000 nodes a function would take most of the time of CI.
TIDY_FLAGS := -fno-caret-diagnostics -Xclang -analyzer-config -Xclang max-nodes=20000

# A build under -Werror is gcc's check already, so its sources are not compiled a second time.
BUILT_STRICTLY := $(if $(filter -Werror,$(CFLAGS)),$(MODULE_SOURCES))
$(BUILT_STRICTLY:%=$(BUILD)/lint/%.ok): $(BUILD)/lint/%.c.ok: $(BUILD)/obj/%.o

# Compiled in full, since gcc finds uninitialized values and overflows only when it optimizes.
$(BUILD)/lint/%.c.ok: %.c .clang-format .clang-tidy $(BUILD)/state/COMPILE
	@mkdir -p $(@D)
	$(call step,lint,$<) clang-format --dry-run --Werror $<
	@$(if $(filter $<,$(BUILT_STRICTLY)),, \
	  $(COMPILE) -g0 -Werror -MMD -MP -MT $@ -MF $(@:.ok=.d) -S -o /dev/null $<)
	@clang-tidy --quiet $< -- $(LANGUAGE) $(TIDY_FLAGS)
	@touch $@

$(BUILD)/lint/%.h.ok: %.h .clang-format
	@mkdir -p $(@D)
	$(call step,lint,$<) clang-format --dry-run --Werror $<
	@touch $@

$(BUILD)/lint/%.lua.ok: %.lua .luacheckrc
	@mkdir -p $(@D)
	$(call step,lint,$<) luacheck --formatter plain --codes $<
	@touch $@

-include $(wildcard $(LINT_STAMPS:.ok=.d))
