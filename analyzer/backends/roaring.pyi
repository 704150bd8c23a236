from typing import final

from fsptr.backends.trie import TrieBackend

@final
class RoaringBackend(TrieBackend): ...
