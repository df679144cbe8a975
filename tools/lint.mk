# Linting and formatting. A file that passes gets a stamp, and is checked again only when it, a
# header it includes or the configuration changes. FILES= names the files or folders to look at.

.PHONY: lint format lint-packages lint-python python-linters

FILES := $(wildcard src lua scripts spec tools types)
FOUND := $(sort $(shell find $(FILES) -name '*.[ch]' -o -name '*.lua' -o -name '*.py'))
PYTHON_FOUND := $(filter %.py,$(FOUND))
LINT_STAMPS := $(patsubst %,$(BUILD)/lint/%.ok,$(filter-out %.py,$(FOUND)))
LINT_VENV := $(BUILD)/linters

lint: $(LINT_STAMPS) $(if $(PYTHON_FOUND),lint-python)
	$(if $(FOUND),,$(error no C, Lua or Python file in $(FILES)))
	@echo 'lint: $(words $(FOUND)) files are clean'

format: lint-packages $(if $(PYTHON_FOUND),python-linters)
	$(if $(PYTHON_FOUND),@$(LINT_VENV)/bin/ruff format --quiet --no-cache $(PYTHON_FOUND))
	$(if $(filter %.c %.h,$(FOUND)),@clang-format -i $(filter %.c %.h,$(FOUND)))

lint-packages:
	@tools/packages.sh require build addons lint

python-linters:
	@tools/venv.sh require $(LINT_VENV) tools/lint-requirements.txt

# No stamps here: mypy follows imports, and keeps a cache of its own.
lint-python: python-linters
	@$(LINT_VENV)/bin/ruff format --quiet --no-cache --diff $(PYTHON_FOUND)
	@$(LINT_VENV)/bin/ruff check --quiet --no-cache $(PYTHON_FOUND)
	@$(LINT_VENV)/bin/mypy --no-error-summary --cache-dir $(BUILD)/lint/mypy $(PYTHON_FOUND)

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
