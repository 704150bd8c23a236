/* Two hash tables made by the same code keep their own values, also after growing. */
#include "alias.h"
#include <stdlib.h>
struct entry { unsigned key; void *value; struct entry *next; };
struct table { struct entry **buckets; unsigned size, count; };
static int a, b, c;
static struct table *table_new(void) {
    struct table *table = calloc(1, sizeof *table);
    table->buckets = calloc(table->size = 1, sizeof *table->buckets);
    return table;
}
static struct entry **slot(struct table *table, unsigned key) {
    struct entry **link = &table->buckets[key % table->size];
    while (*link && (*link)->key != key) link = &(*link)->next;
    return link;
}
static void grow(struct table *table) {
    struct entry **old = table->buckets;
    unsigned size = table->size;
    table->buckets = calloc(table->size *= 2, sizeof *old);
    while (size--)
        while (old[size]) {
            struct entry *entry = old[size];
            old[size] = entry->next;
            entry->next = NULL;
            *slot(table, entry->key) = entry;
        }
    free(old);
}
static void put(struct table *table, unsigned key, void *value) {
    if (table->count++ == table->size) grow(table);
    struct entry *entry = calloc(1, sizeof *entry);
    entry->key = key;
    entry->value = value;
    *slot(table, key) = entry;
}
static void *get(struct table *table, unsigned key) {
    struct entry *entry = *slot(table, key);
    return entry ? entry->value : NULL;
}
int main(void) {
    struct table *users = table_new(), *groups = table_new();
    put(users, 1, &a);
    put(users, 2, &c);
    put(groups, 1, &b);
    MAYALIAS(get(users, 1), &a);
    MAYALIAS(get(users, 2), &c);
    MAYALIAS(get(groups, 1), &b);
    NOALIAS(get(users, 1), get(groups, 1));
}
