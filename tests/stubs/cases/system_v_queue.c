/* A pointer sent through a System V message queue arrives unchanged. */
#include "alias.h"
#include <sys/msg.h>
int a;
int main(void) {
    struct { long type; int *body; } sent = {1, &a}, got = {0};
    int queue = msgget(IPC_PRIVATE, 0600);
    msgsnd(queue, &sent, sizeof sent.body, 0);
    msgrcv(queue, &got, sizeof got.body, 0, IPC_NOWAIT);
    msgctl(queue, IPC_RMID, 0);
    MAYALIAS(got.body, &a);
}
