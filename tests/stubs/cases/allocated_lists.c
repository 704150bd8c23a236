/* The items of a list that the library allocates stay apart from what they point to. */
#include "alias.h"
#include <dirent.h>
#include <netdb.h>
int main(void) {
    struct addrinfo *found, hints = {.ai_flags = AI_NUMERICHOST};
    getaddrinfo("127.0.0.1", 0, &hints, &found);
    MAYALIAS(found->ai_next->ai_addr, found->ai_next->ai_addr);
    NOALIAS(found->ai_addr, found->ai_next);
    struct dirent **entries;
    scandir("/", &entries, 0, alphasort);
    MAYALIAS(entries[1], entries[1]);
    NOALIAS(entries[1], entries);
}
