// Ctrl-C during a solve. Between these two calls SIGINT asks the context to halt; afterwards the
// host's own handler is back.
#ifndef MS_BINDING_INTERRUPT_H
#define MS_BINDING_INTERRUPT_H

#include "algebra/context.h"

void ms_interrupts_begin(ms_context *ctx);
void ms_interrupts_end(void);

#endif
