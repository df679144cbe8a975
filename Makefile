MAKEFLAGS += -j2
CFLAGS ?= -O2 -g
FLAGS := -std=c11 -D_POSIX_C_SOURCE=200809L -Wall -Wextra -fPIC -fvisibility=hidden -fopenmp -Isrc \
  $(shell pkg-config --cflags lua5.4 openblas) -isystem /usr/include/suitesparse
SOURCES := $(filter-out src/host/%,$(wildcard src/*/*.c))
OBJECTS := $(SOURCES:src/%.c=build/obj/%.o)

build/monosplit.so: $(OBJECTS)
	$(CC) -shared -fopenmp -Wl,-z,nodelete -o $@ $^ -llapacke -lopenblas -lamd -lldl -lklu -lm

build/obj/%.o: src/%.c
	@mkdir -p $(@D)
	$(CC) $(FLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

test: build/monosplit.so
	LUA_CPATH='build/?.so;;' lua5.4 /usr/bin/busted $(SPECS)

-include $(OBJECTS:.o=.d)
