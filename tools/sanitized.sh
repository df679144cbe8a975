#!/bin/sh
# Runs a command in which `lua5.4` can load the sanitized build in $MONOSPLIT_BUILD.
#
# AddressSanitizer must be the first library of a process. LD_PRELOAD would pass it on to every
# shell and tool that a spec starts, and report their leaks, so a stand-in for lua5.4 at the front
# of PATH asks the dynamic loader to preload it for that one process.
set -eu

lua=$(command -v lua5.4)
loader=$(LC_ALL=C readelf -l "$lua" | sed -n 's/.*interpreter: \(.*\)]/\1/p')
# By the very name that the module asks for: the loader's note of a second name looks like a leak.
asan=$(readelf -d "$MONOSPLIT_BUILD/monosplit.so" | grep -o 'libasan[.a-z0-9]*')

# Moved into place, since other specs may be running it.
stand_in=$MONOSPLIT_BUILD/bin/lua5.4
mkdir -p "$MONOSPLIT_BUILD/bin"
cat >"$stand_in.$$" <<STAND_IN
#!/bin/sh
exec '$loader' --preload '$asan' '$lua' "\$@"
STAND_IN
chmod +x "$stand_in.$$"
mv -f "$stand_in.$$" "$stand_in"

# A report ends its process with this status, which spec/support/shell.lua never lets pass.
export MONOSPLIT_SANITIZER_STATUS=86
halt="halt_on_error=1:exitcode=$MONOSPLIT_SANITIZER_STATUS"
# Specs ask for more memory than there is, and expect Lua's error.
export ASAN_OPTIONS="$halt:detect_leaks=1:allocator_may_return_null=1:${ASAN_OPTIONS:-}"
export LSAN_OPTIONS="print_suppressions=0:${LSAN_OPTIONS:-}"
export UBSAN_OPTIONS="$halt:print_stacktrace=1:${UBSAN_OPTIONS:-}"
export PATH="$MONOSPLIT_BUILD/bin:$PATH"
exec "$@"
