"""The facts about footprints that only compiled code can read from the table of locations."""

from fsptr.memory.geometry cimport Extent
from fsptr.memory.locations cimport Locations


def placed(Locations locations, int footprint):
    """Its object and its extent."""
    cdef Extent* extent = locations.extent_of(footprint)
    fields = (extent.begin, extent.end, extent.stride, extent.phase, extent.size, extent.tag)
    return locations.footprint_object.items[footprint], fields


def with_memory(Locations locations):
    """The set of the objects in which a load can find what a store has left."""
    return locations.sets.unite(locations.readable, locations.sets.subtract(locations.wholes, locations.unmoved))


def initial_contents(Locations locations, int owner):
    """The set that a load finds in the object without any store."""
    return locations.initial_contents(owner)


def meet(Locations locations, a, b):
    cdef Extent first = Extent(a[0], a[1], a[2], a[3], a[4], a[5]), second = Extent(b[0], b[1], b[2], b[3], b[4], b[5])
    return locations.meet(&first, &second)
