/* A call that fills a struct leaves the members after it alone. */
#define _GNU_SOURCE
#include "alias.h"
#include <netdb.h>
#include <pwd.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <time.h>
#include <unistd.h>
#include <wordexp.h>
int a, b, c, *g = &a;
char text[4096];
static void notify(union sigval value) {}
static void neighbour(union sigval value) { g = &b; }
int main(void) {
    struct { struct passwd entry; void *after; } user = {.after = &a};
    struct { struct protoent entry; void *after; } protocol = {.after = &a};
    struct { wordexp_t words; void *after; } expansion = {.after = &a};
    struct { struct random_data data; void *after; } generator = {.after = &a};
    struct { struct sigevent event; void (*after)(union sigval); } timer = {.after = neighbour};
    struct { struct epoll_event event; void *after; } sent = {{EPOLLOUT, {&b}}, &c}, received = {.after = &a};
    struct passwd *found_user;
    struct protoent *found_protocol;
    timer_t id;
    int ends[2], poller = epoll_create1(0);
    getpwuid_r(0, &user.entry, text, sizeof text, &found_user);
    MAYALIAS(user.entry.pw_name, text);
    NOALIAS(user.after, text);
    getprotobynumber_r(6, &protocol.entry, text, sizeof text, &found_protocol);
    NOALIAS(protocol.after, text);
    wordexp("word", &expansion.words, 0);
    NOALIAS(expansion.after, expansion.words.we_wordv);
    initstate_r(1, text, 64, &generator.data);
    NOALIAS(generator.after, generator.data.state);
    timer.event.sigev_notify = SIGEV_THREAD;
    timer.event.sigev_notify_function = notify;
    timer_create(CLOCK_MONOTONIC, &timer.event, &id);
    NOALIAS(g, &b);
    pipe(ends);
    epoll_ctl(poller, EPOLL_CTL_ADD, ends[1], &sent.event);
    epoll_wait(poller, &received.event, 1, 0);
    MAYALIAS(received.event.data.ptr, &b);
    NOALIAS(received.event.data.ptr, &c);
    NOALIAS(received.after, &b);
}
