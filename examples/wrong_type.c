/* Breaks the assumption of the typed model: a pointer comes back from void * as a type that does not fit. */
struct apple { double weight; int *seed; };
struct engine { char *name; int *part; };

int seed;
struct apple apple = {0.2, &seed};
void *kept = &apple;

int main(void) {
    struct engine *engine = kept;
    return *engine->part;
}
