"""Passes over the pointer IR. Each makes a new Program from one that it leaves as it is.

A pass only appends: what the old program numbers keeps its number in the new one. So a pass can act on what an
analysis of the old program has found.
"""
