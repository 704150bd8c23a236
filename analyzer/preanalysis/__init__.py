"""The flow-insensitive pre-analysis, and what it fixes for every solver: the cells, the call graph, mod and ref."""
