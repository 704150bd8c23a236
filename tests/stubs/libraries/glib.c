/* What is put in a container comes out of that container, and reaches its callbacks. */
#include "alias.h"
#include <glib.h>
int a = 1, b = 2, c = 3, context, unrelated;
static void visit(gpointer item, gpointer total) { *(int *)total += *(int *)item; }
static void visit_pair(gpointer key, gpointer value, gpointer total) { *(int *)total += *(char *)key + *(int *)value; }
static void release(gpointer item) { ++*(int *)item; }
static gint order(gconstpointer x, gconstpointer y) { return *(int *)x - *(int *)y; }
static gint order_slots(gconstpointer x, gconstpointer y) { return **(int **)y - **(int **)x; }

static void lists(void) {
    GList *list = g_list_prepend(g_list_append(NULL, &a), &c);
    list = g_list_sort(g_list_insert_sorted(list, &b, order), order);
    for (GList *node = g_list_last(list); node; node = node->prev) context += *(int *)node->data;
    MAYALIAS(g_list_nth_data(list, 2), &c);
    NOALIAS(list->data, &unrelated);
    g_list_foreach(g_list_copy(list), visit, &context);
    g_list_free(g_list_remove(list, &a));
    GSList *single = g_slist_reverse(g_slist_concat(g_slist_prepend(NULL, &a), g_slist_append(NULL, &b)));
    MAYALIAS(single->data, &b);
    MAYALIAS(single->next->data, &a);
    NOALIAS(single->data, &c);
    GQueue queue = G_QUEUE_INIT;
    g_queue_push_tail(&queue, &a);
    g_queue_push_head(&queue, &b);
    MAYALIAS(queue.tail->prev->data, &b);
    MAYALIAS(g_queue_pop_tail(&queue), &a);
    g_queue_clear_full(&queue, release);
}

static void arrays(void) {
    GPtrArray *pointers = g_ptr_array_new_with_free_func(release);
    for (int i = 0; i < 40; i++) g_ptr_array_add(pointers, i % 2 ? &a : &b);
    g_ptr_array_sort(pointers, order_slots);
    MAYALIAS(g_ptr_array_index(pointers, 39), &a);
    NOALIAS(g_ptr_array_index(pointers, 0), &c);
    g_ptr_array_unref(pointers);
    struct pair { long rank; int *value; } pair = {1, &c};
    GArray *pairs = g_array_new(FALSE, FALSE, sizeof pair);
    g_array_append_val(pairs, pair);
    MAYALIAS(g_array_index(pairs, struct pair, 0).value, &c);
    MAYALIAS(((struct pair *)g_memdup2(&pair, sizeof pair))->value, &c);
    g_array_free(pairs, TRUE);
}

static void tables(void) {
    GHashTable *table = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, release);
    GHashTable *numbers = g_hash_table_new(NULL, NULL);
    g_hash_table_insert(table, g_strdup("key"), &a);
    g_hash_table_insert(numbers, &b, GINT_TO_POINTER(16));
    MAYALIAS(g_hash_table_lookup(table, "key"), &a);
    MAYALIAS(g_hash_table_lookup(numbers, &b), (void *)16);
    NOALIAS(g_hash_table_lookup(numbers, &b), &a);
    g_hash_table_foreach(table, visit_pair, &context);
    GHashTableIter position;
    gpointer key, value;
    g_hash_table_iter_init(&position, table);
    while (g_hash_table_iter_next(&position, &key, &value)) visit_pair(key, value, &context);
    g_hash_table_destroy(table);
    GTree *tree = g_tree_new(order);
    g_tree_insert(tree, &a, &b);
    g_tree_insert(tree, &c, &b);
    MAYALIAS(g_tree_lookup(tree, &a), &b);
    NOALIAS(g_tree_lookup(tree, &a), &a);
}

static void strings(void) {
    GString *text = g_string_new("one");
    g_string_append_printf(text, ",%0200d", 2);
    g_string_append_c(text, '!');
    char *characters = text->str, **words = g_strsplit(characters, ",", 0);
    context += *g_strstrip(words[1]);
    g_strfreev(words);
    MAYALIAS(g_string_free(text, FALSE), characters);
    GError *error = NULL;
    g_set_error(&error, g_quark_from_static_string("test"), 1, "%s", characters);
    context += *error->message;
    g_clear_error(&error);
    int **block = g_new0(int *, 2);
    block[1] = &a;
    block = g_renew(int *, block, 500);
    MAYALIAS(block[1], &a);
    g_free(block);
}

int main(void) {
    lists();
    arrays();
    tables();
    strings();
}
