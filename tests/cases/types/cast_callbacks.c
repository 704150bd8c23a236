/* Functions are called through pointers of other types. */
#include "alias.h"
struct widget { long id; int *style; };
struct base { long id; };
typedef void (*any_function)(void);
static int style;
static void draw(struct widget *w) { MAYALIAS(w->style, &style); }
static void hide(struct widget *w) { MAYALIAS(w->style, &style); }
static void show(struct widget *w) { MAYALIAS(w->style, &style); }
static void move(struct widget *w) { MAYALIAS(w->style, &style); }
static struct widget *same(struct widget *w) { return w; }
static struct { void (*generic)(void *, void *); void (*on_base)(struct base *); void (*on_text)(char *); any_function any; long (*on_number)(long); } table;
NOINLINE static void run(void *w) {
    table.generic(w, 0);
    table.on_base(w);
    table.on_text(w);
    ((void (*)(struct widget *))table.any)(w);
    MAYALIAS(((struct widget *)table.on_number((long)w))->style, &style);
}
int main(void) {
    struct widget w = {1, &style};
    table.generic = (void (*)(void *, void *))draw;
    table.on_base = (void (*)(struct base *))hide;
    table.on_text = (void (*)(char *))show;
    table.any = (any_function)move;
    table.on_number = (long (*)(long))same;
    run(&w);
}
