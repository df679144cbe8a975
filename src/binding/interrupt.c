// A signal handler belongs to the process, so this file holds the library's only shared state.
#include "binding/interrupt.h"

#include <pthread.h>
#include <signal.h>

// A second Ctrl-C within this time goes to the host as well, so that a script stuck in a callback,
// or in a loop of short solves, can still be ended. One that comes sooner than any finger could is
// the same signal, sent both to the process and to its group.
static const double ECHO = 0.05, INSISTENCE = 0.5;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static unsigned solves_running;
static struct sigaction hosts_action;
static atomic_bool installed;
static atomic_uint interrupts;
static _Atomic double last_interrupt;

static void restore_host(void) {
  if (atomic_exchange(&installed, false))
    sigaction(SIGINT, &hosts_action, NULL);
}

static void on_interrupt(int signal_number) {
  double now = ms_now(), gap = now - atomic_exchange(&last_interrupt, now);
  atomic_fetch_add(&interrupts, 1);
  if (gap > ECHO && gap < INSISTENCE) {
    restore_host();
    raise(signal_number);
  }
}

void ms_interrupts_begin(ms_context *ctx) {
  ctx->interrupts = &interrupts;
  ctx->interrupts_seen = atomic_load(&interrupts);
  pthread_mutex_lock(&lock);
  if (solves_running++ == 0 && sigaction(SIGINT, NULL, &hosts_action) == 0 &&
      hosts_action.sa_handler != SIG_IGN) {
    struct sigaction ours = {.sa_handler = on_interrupt, .sa_flags = SA_RESTART};
    sigemptyset(&ours.sa_mask);
    atomic_store(&installed, true);
    sigaction(SIGINT, &ours, NULL);
  }
  pthread_mutex_unlock(&lock);
}

void ms_interrupts_end(void) {
  pthread_mutex_lock(&lock);
  if (--solves_running == 0)
    restore_host();
  pthread_mutex_unlock(&lock);
}
