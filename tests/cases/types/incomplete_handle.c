/* A handle points to a struct that is never defined. */
#include "alias.h"
#include <stdlib.h>
typedef struct file_tag *file;
struct disk_file { int *device; file parent; };
static int device;
NOINLINE static file open_file(file parent) {
    struct disk_file *f = malloc(sizeof *f);
    f->device = &device;
    f->parent = parent;
    return (file)f;
}
NOINLINE static file parent_of(file f) { return ((struct disk_file *)f)->parent; }
int main(void) {
    file root = open_file(0), child = open_file(root);
    MAYALIAS(parent_of(child), root);
    MAYALIAS(((struct disk_file *)parent_of(child))->device, &device);
}
