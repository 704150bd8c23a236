"""The facts about footprints that only compiled code can read from the table of locations."""

from fsptr.memory.geometry cimport Extent
from fsptr.memory.locations cimport Locations


def placed(Locations locations, int footprint):
    """Its object and its extent."""
    cdef Extent* extent = locations.extent_of(footprint)
    fields = (extent.begin, extent.end, extent.stride, extent.phase, extent.size)
    return locations.footprint_object.items[footprint], fields


def with_memory(Locations locations):
    """The set of the objects in which a load can find what a store has left."""
    return locations.readable


def initial_contents(Locations locations, int owner):
    """The set that a load finds in the object without any store."""
    if locations.sets.contains(locations.readable, owner):
        return locations.initial_contents(owner)
    return locations.inert_contents(locations.sets.single(owner))
