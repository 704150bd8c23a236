/* Addresses are operands in an array of instructions. */
#include "alias.h"
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
struct variable { char *name; int *value; };
static int value;
static unsigned char code[64];
static int words[8];
NOINLINE static unsigned char *emit(unsigned char *pc, void *operand) {
    *pc++ = 1;
    memcpy(pc, &operand, sizeof operand);
    return pc + sizeof operand;
}
NOINLINE static void emit_shifted(unsigned char *pc, uintptr_t operand) { for (int i = 0; i < 8; i++) pc[i] = operand >> 8 * i; }
NOINLINE static uintptr_t read_shifted(const unsigned char *pc) {
    uintptr_t operand = 0;
    for (int i = 8; i--;) operand = operand << 8 | pc[i];
    return operand;
}
int main(void) {
    struct variable v = {"v", &value}, *found;
    unsigned char *heap = malloc(16);
    emit(emit(code, 0), &v);
    memcpy(&found, code + 10, sizeof found);
    MAYALIAS(found->value, &value);
    emit_shifted(heap, (uintptr_t)&v);
    MAYALIAS(((struct variable *)read_shifted(heap))->value, &value);
    *(struct variable **)&words[2] = &v;
    MAYALIAS((*(struct variable **)(words + 2))->value, &value);
}
