"""The memory model: where in an object a pointer points, and which bytes an access touches."""
