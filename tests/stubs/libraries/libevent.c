/* Each callback gets its own argument, and buffers carry pointers. */
#include "alias.h"
#include <event.h>
#include <sys/socket.h>
int a, b, c, d, *last = &a;
struct client { struct event timer; int *owner; } client = {.owner = &d};
static void on_timer(evutil_socket_t socket, short what, void *context) {
    MAYALIAS(context, &client);
    NOALIAS(context, &b);
    *((struct client *)context)->owner = 1;
}
static void once(evutil_socket_t socket, short what, void *context) {
    MAYALIAS(context, &b);
    NOALIAS(context, &client);
    last = context;
}
static void on_self(evutil_socket_t socket, short what, void *self) { event_free(self); }
static void on_input(struct bufferevent *connection, void *context) {
    *(int *)context = *evbuffer_pullup(connection->input, 1);
    MAYALIAS(bufferevent_get_input(connection), connection->input);
    MAYALIAS(connection->cbarg, &c);
    bufferevent_free(connection);
}
static void on_change(struct evbuffer *buffer, const struct evbuffer_cb_info *change, void *context) {
    *(int *)context = change->n_added;
}
int main(void) {
    struct event_base *base = event_init();
    struct timeval now = {0};
    int ends[2], *sent = &a, *got = 0;
    evtimer_set(&client.timer, on_timer, &client);
    evtimer_add(&client.timer, &now);
    MAYALIAS(event_get_base(&client.timer), base);
    event_once(-1, EV_TIMEOUT, once, &b, &now);
    event_add(evtimer_new(base, on_self, event_self_cbarg()), &now);
    socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
    bufferevent_enable(bufferevent_new(ends[0], on_input, 0, 0, &c), EV_READ);
    bufferevent_write(bufferevent_socket_new(base, ends[1], 0), "x", 1);
    NOALIAS(last, &b);
    event_dispatch();
    MAYALIAS(last, &b);
    NOALIAS(client.owner, &client);

    struct evbuffer *first = evbuffer_new(), *second = evbuffer_new();
    evbuffer_add_cb(first, on_change, &d);
    evbuffer_add(first, &sent, sizeof sent);
    evbuffer_add_buffer(second, first);
    evbuffer_remove(second, &got, sizeof got);
    MAYALIAS(got, &a);
    NOALIAS(got, &b);
    evbuffer_add_printf(second, "%d\n", *got);
    return *evbuffer_readln(second, 0, EVBUFFER_EOL_LF) != '0';
}
