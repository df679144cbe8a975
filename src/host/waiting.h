// OpenMP and OpenBLAS each keep threads, which spin for tens of milliseconds after their work and
// so take the cores from the other's. Both read how long from the environment, as they are loaded.
#ifndef MS_HOST_WAITING_H
#define MS_HOST_WAITING_H

// Asks for a fraction of a millisecond, where the user has not chosen. Returns what it has set.
unsigned ms_ask_for_short_spins(void);
// Leaves the environment as it was, for scripts and their child processes.
void ms_withdraw_short_spins(unsigned set);

#endif
