/* A thread and a signal handler write elements between a store and a load at a constant index. */
#include "alias.h"
#include <pthread.h>
#include <signal.h>
int a, b, *volatile slots[2];
static void handle(int number) { slots[1] = &b; }
static void *work(void *pair) { return ((int **)pair)[1] = &b; }
int main(void) {
    int *pair[2];
    pthread_t thread;
    signal(SIGINT, handle);
    slots[1] = &a;
    raise(SIGINT);
    MAYALIAS(slots[1], &b);
    pair[1] = &a;
    pthread_create(&thread, 0, work, pair);
    pthread_join(thread, 0);
    MAYALIAS(pair[1], &b);
}
