from fsptr.backends.backend import Backend

class TrieBackend(Backend):
    node_count: int
