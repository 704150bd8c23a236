"""Figures that take a pass over every set: the digest, and how precise the result is."""

from cpython cimport array
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from fsptr.ir.codes cimport EXTERNAL, INTEGER, NONE, OP_CALL, OP_LOAD, OP_STORE, UNINITIALIZED
from fsptr.memory.locations cimport Locations
from fsptr.memory.places cimport Place
from fsptr.preanalysis.statements cimport Statements, view
from fsptr.support.bitsets cimport BitsetTable
from fsptr.support.containers cimport Map, Vector, insert, lookup, mix, pair

import array
from zlib import crc32

from _blake2 import blake2b  # hashlib would load OpenSSL, which takes longer than a small analysis

from fsptr.ir.program import FunctionKind


cdef array.array target_hashes(Locations locations):
    """By name and place, so that they do not depend on the order in which a solver met the targets."""
    cdef array.array hashes = array.array("Q", [0]) * locations.target_object.size
    cdef uint64_t* hash = <uint64_t*>hashes.data.as_ulonglongs
    cdef int target, ordinal
    cdef Place place
    views = locations.places.views.views
    cdef array.array of_view = array.array("Q", [crc32(repr(tuple(view)).encode()) for view in views])
    program, seen = locations.program, {}
    for target, made in enumerate(program.objects):
        name = f"{made.kind:d} {program.owner_name(made)} {made.name}"
        ordinal = seen[name] = seen.get(name, 0) + 1
        hash[target] = mix(<uint64_t>crc32(name.encode()) << 32 | <uint64_t>ordinal)
    for target in range(locations.object_count, locations.target_object.size):
        place = locations.place_of(target)[0]
        shape = place.shape
        hash[target] = mix(hash[locations.target_object.items[target]] + pair(shape.begin, shape.end))
        hash[target] = mix(mix(hash[target] + pair(shape.offset, shape.stride)) + shape.width)
        hash[target] = mix(hash[target] + pair(place.hops, of_view.data.as_ulonglongs[place.view]))
    return hashes


def digest(solution):
    """Covers the set of every value that has a name in the IR, in every function that is reached."""
    cdef Locations locations = solution.cells.locations
    cdef array.array of_target = target_hashes(locations), of_set = array.array("Q", [0]) * locations.sets.size
    program = solution.program
    cdef int[::1] values = solution.values, rows = view(program.values), starts = program.value_start
    cdef array.array of_row = array.array("Q", [0]) * (len(program.values) // 2)
    cdef Vector members = Vector(NULL, 0, 0)
    cdef int function, row, targets, at
    hashed = blake2b(digest_size=16)
    for function, described in enumerate(program.functions):
        if not solution.reached[function]:
            continue
        for row in range(starts[function], starts[function + 1]):
            targets = values[rows[2 * row]]
            if targets and not of_set.data.as_ulonglongs[targets]:
                locations.sets.list_into(targets, &members)
                for at in range(members.size):
                    of_set.data.as_ulonglongs[targets] += of_target.data.as_ulonglongs[members.items[at]]
            of_row.data.as_ulonglongs[row] = mix(of_set.data.as_ulonglongs[targets] + rows[2 * row + 1])
        hashed.update(described.name.encode() + b"\0")
    free(members.items)
    hashed.update(of_row)
    return hashed.hexdigest()


cdef array.array first_targets(Locations locations):
    """By target, the first that has the same address, as in `DistinctTargets`, in any instance of its object."""
    cdef array.array firsts = array.array("i", [0]) * locations.target_object.size
    cdef int target, owner, place, shape, first, device = locations.program.device
    cdef Map shape_of_place = Map(NULL, 0, 0), first_at = Map(NULL, 0, 0)
    cdef int[::1] originals = array.array("i", [made.original for made in locations.program.objects])
    shapes = {}
    for target in range(locations.target_object.size):
        owner, place = locations.target_object.items[target], locations.target_place.items[target]
        owner = owner if originals[owner] == NONE else originals[owner]
        shape = lookup(&shape_of_place, place, NONE)
        if shape == NONE:
            shape = shapes.setdefault(locations.target(target)[1], len(shapes))
            insert(&shape_of_place, place, shape)
        first = INTEGER if owner == device else lookup(&first_at, pair(owner, shape), NONE)
        if first == NONE:
            first = target
            insert(&first_at, pair(owner, shape), first)
        firsts.data.as_ints[target] = first
    free(shape_of_place.entries)
    free(first_at.entries)
    return firsts


cdef int address_count(BitsetTable sets, int targets, int[::1] firsts, int[::1] counted_in) except -1:
    """Without null and uninitialized. `counted_in` has, by target, the last set that it was counted in."""
    cdef Vector members = Vector(NULL, 0, 0)
    cdef int at, first, count = 0
    sets.list_into(targets, &members)
    for at in range(members.size):
        first = firsts[members.items[at]]
        count += first > UNINITIALIZED and counted_in[first] != targets
        counted_in[first] = targets
    free(members.items)
    return count


def precision(solution, int[::1] values, bytearray reached):
    """Means over the reachable statements of the user's functions, given the `SourceView`'s columns.

    The views of one address count as one target, and so do its instances, so that contexts cannot raise a mean.
    """
    cdef Statements code = solution.cells.andersen.statements
    cdef Locations locations = solution.cells.locations
    cdef BitsetTable sets = locations.sets
    cdef int[::1] live = code.live
    cdef long long dereferences = 0, targets = 0, external = 0, calls = 0, callees = 0
    cdef int statement, op, pointer
    cdef int[::1] firsts = first_targets(locations), counted_in = array.array("i", [0]) * len(firsts)
    cdef dict counts = {}
    cdef bytearray counted = bytearray(
        [flag and made.kind == FunctionKind.DEFINED for flag, made in zip(reached, code.functions)]
    )
    for statement in live:
        op = code.op[statement]
        if code.owner.data.as_ints[statement] >= len(counted) or not counted[code.owner.data.as_ints[statement]]:
            continue
        if op == OP_LOAD or (op == OP_STORE and code.second[statement] != UNINITIALIZED):
            pointer = locations.accessible(values[code.first[statement]], code.detail[statement])
            dereferences += 1
            if pointer not in counts:
                counts[pointer] = address_count(sets, pointer, firsts, counted_in)
            targets += counts[pointer]
            external += sets.contains(pointer, EXTERNAL)
        elif op == OP_CALL and code.callee[statement] == NONE:
            call = code.calls[code.detail[statement]]
            if call.instruction != NONE and not call.via:
                calls += 1
                callees += sets.count(sets.intersect(values[<int>call.pointer], locations.callable))
    return {
        "dereferences": dereferences,
        "thru_deref": round(targets / <double>max(dereferences, 1), 4),
        "external_share": round(external / <double>max(dereferences, 1), 4),
        "indirect_calls": calls,
        "targets_per_indirect_call": round(callees / <double>max(calls, 1), 4),
    }
