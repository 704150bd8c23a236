/* Known requests keep nothing. One that is unknown, or not a constant, lets its argument escape. */
#define _GNU_SOURCE
#include "alias.h"
#include <fcntl.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>
int a, b;
struct { int count; char name[16]; struct flock lock; struct ifreq interface; int *kept; } s;
struct driver { int *in, *out; } unlisted = {&a}, variable = {&a}, raw = {&a};
int main(int argc, char **argv) {
    s.kept = &b;
    s.kept = &a;
    ioctl(0, FIONREAD, &s.count);
    ioctl(0, SIOCGIFFLAGS, &s.interface);
    prctl(PR_GET_NAME, s.name);
    fcntl(0, F_GETLK, &s.lock);
    syscall(SYS_getrandom, s.name, sizeof s.name, 0);
    syscall(SYS_futex, &s.count, 1, 1, 0, 0, 0);
    NOALIAS(s.kept, &b);
    if (argc < 9) return 0; /* the rest needs a driver */
    ioctl(3, _IOWR('z', 1, struct driver), &unlisted);
    MAYALIAS(unlisted.out, &a);
    ioctl(3, argc, &variable);
    MAYALIAS(variable.out, &a);
    syscall(SYS_ioctl, 3, argc, &raw);
    MAYALIAS(raw.out, &a);
}
