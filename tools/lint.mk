# Linting and formatting. A C source that passes gets a stamp, and is checked again only when it, a
# header it includes or the configuration changes. FILES= names the files or folders to look at.

.PHONY: lint format lint-packages lint-layout lint-lua lint-python python-linters

FILES := $(wildcard src lua scripts spec tools types)
FOUND := $(sort $(shell find $(FILES) -name '*.[ch]' -o -name '*.lua' -o -name '*.py'))
C_FOUND := $(filter %.c %.h,$(FOUND))
LUA_FOUND := $(filter %.lua,$(FOUND))
PYTHON_FOUND := $(filter %.py,$(FOUND))
LINT_STAMPS := $(patsubst %,$(BUILD)/lint/%.ok,$(filter %.c,$(FOUND)))
LINT_VENV := $(BUILD)/linters

lint: $(if $(C_FOUND),lint-layout) $(if $(LUA_FOUND),lint-lua) $(if $(PYTHON_FOUND),lint-python) \
  $(LINT_STAMPS)
	$(if $(FOUND),,$(error no C, Lua or Python file in $(FILES)))
	@echo 'lint: $(words $(FOUND)) files are clean'

format: lint-packages $(if $(PYTHON_FOUND),python-linters)
	$(if $(PYTHON_FOUND),@$(LINT_VENV)/bin/ruff format --quiet --no-cache $(PYTHON_FOUND))
	$(if $(C_FOUND),@clang-format -i $(C_FOUND))

lint-packages:
	@tools/packages.sh require build addons lint

python-linters:
	@tools/venv.sh require $(LINT_VENV) tools/lint-requirements.txt

# These two take longer to start than to check a file, so each gets all files at once.
lint-layout: lint-packages
	@clang-format --dry-run --Werror $(C_FOUND)

lint-lua: lint-packages
	@luacheck --formatter plain --codes $(LUA_FOUND)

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
$(BUILD)/lint/%.c.ok: %.c .clang-tidy $(BUILD)/state/COMPILE
	@mkdir -p $(@D)
	@$(if $(filter $<,$(BUILT_STRICTLY)),, \
	  $(COMPILE) -g0 -Werror -MMD -MP -MT $@ -MF $(@:.ok=.d) -S -o /dev/null $<)
	$(call step,lint,$<) clang-tidy --quiet $< -- $(LANGUAGE) $(TIDY_FLAGS)
	@touch $@

-include $(wildcard $(LINT_STAMPS:.ok=.d))
