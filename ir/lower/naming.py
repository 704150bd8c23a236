"""Names heap blocks by the calls that ask for them, working outwards through a program's own allocators."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from fsptr.ir.layouts import VOID
from fsptr.ir.lower.blocks import Asked, Request, give_types
from fsptr.ir.lower.callsites import CallSites
from fsptr.ir.lower.drafts import Chains, Site, Sites, is_short
from fsptr.ir.lower.emitter import Body, Draft, Emitter
from fsptr.ir.lower.hooks import forwarding_call, keep_only_residual
from fsptr.ir.lower.outlets import Outlets, Output
from fsptr.ir.lower.supplies import Supplies, structs_used, type_bare_links
from fsptr.ir.lower.tables import sublet_tables
from fsptr.ir.lower.wrappers import Summarizer, Wrapper, passes_on
from fsptr.ir.program import NONE, Op
from fsptr.ir.steps import displacement


def name_blocks_by_call_site(
    emitter: Emitter, allocating: list[int], sites: Sites, signatures: dict[int, str]
) -> dict[int, set[int]]:
    """Returns the blocks that the calls of each wrapper have for its own."""
    naming = _Naming(emitter, sites, signatures)
    naming.find_requests(allocating)
    naming.find_pools(allocating)
    naming.find_wrappers(allocating)
    naming.give_types()
    naming.describe_pools()
    naming.sublet_tables()
    naming.link_blocks()
    return naming.call_sites.outer


class _Naming:
    def __init__(self, emitter: Emitter, sites: Sites, signatures: dict[int, str]) -> None:
        self.emitter, self.sites, self.signatures = emitter, sites, signatures
        self.indirect = [site for site in sites.get(NONE, ()) if _gets_pointer(site)]
        self.outlets, self.call_sites = Outlets(emitter, sites), CallSites(emitter)
        self.asked = self.call_sites.asked
        self.outputs: dict[int, Output] = {}  # of the functions whose outlet is promoted
        self.wrappers: dict[int, Wrapper] = {}
        self.forwarding: dict[Draft, int] = {}  # the wrappers' calls of a hook, with their results; see `hooks`
        self.supplies = Supplies(emitter, emitter.statics, sites) if emitter.statics else None
        self.pools: set[int] = set()

    def find_requests(self, allocating: list[int]) -> None:
        for function in allocating:
            for block in self.emitter.bodies[function].blocks:
                for item in block.items:
                    if isinstance(item, Draft) and item.op == Op.ALLOC and item.detail in self.emitter.requests:
                        request = Request(item.result, block, VOID, self.emitter.requests[item.detail], False)
                        self.asked[item.result] = Asked(function, request, item.detail)

    def find_pools(self, allocating: list[int]) -> None:
        if self.supplies is None:
            return
        pending = [*allocating, *(caller for caller, _, _ in self.indirect)]
        may_allocate = set(pending)
        while pending:
            pending += (callers := {caller for caller, _, _ in self.sites.get(pending.pop(), ())} - may_allocate)
            may_allocate |= callers
        self.pools = self.supplies.pools(may_allocate)
        self.emitter.program.pools.extend(sorted(self.pools))

    def find_wrappers(self, allocating: list[int]) -> None:
        """A wrapper is summarised once. Those that depend on a call through a pointer wait for what it may reach."""
        bodies, candidates = self.emitter.bodies, {*allocating, *self.pools}
        indirect = [bodies[caller] for caller in sorted({caller for caller, _, _ in self.indirect})]
        hooked = [body.number for body in indirect if not body.address_taken and self._calls_hook(body)]
        self._spread(candidates, set(self._callees_first(hooked)))
        # Any of these may be the callee of an indirect call, so such a call must account for all of them.
        pointed_to = [bodies[function] for function in self.wrappers if bodies[function].address_taken]
        for site in self.indirect:
            if fitting := [body for body in pointed_to if body.signature == self.signatures.get(site[2].call.pointer)]:
                likely = [self.wrappers[body.number] for body in fitting]
                unlikely = [self.wrappers[body.number] for body in pointed_to if body not in fitting]
                name = fitting[0].name if len(fitting) == 1 else "allocator"
                self.call_sites.rewrite(site, name, site[2].returned, likely, unlikely)
                candidates.add(site[0])
                if site[2] in self.forwarding:
                    body = bodies[site[0]]
                    keep_only_residual(self.emitter, body, self.forwarding[site[2]], site[2].call.residual)
                    for outer in self._receivers(body):
                        self.call_sites.rewrite(outer, body.name, self.wrappers[site[0]].returned, likely, unlikely)
        self._spread(candidates, {body.number for body in bodies if body.address_taken})

    def _spread(self, candidates: set[int], left_out: set[int]) -> None:
        for function in self._callees_first(candidates):
            if function in candidates and function not in left_out and function not in self.wrappers:
                body = self.emitter.bodies[function]
                if self._try_as_wrapper(body):
                    candidates.update(caller for caller, _, _ in self.sites.get(function, ()))

    def _receivers(self, body: Body) -> list[Site]:
        """The calls that take what the function hands back."""
        return [site for site in self.sites.get(body.number, ()) if body.number in self.outputs or _gets_pointer(site)]

    def _callees_first(self, functions: Iterable[int]) -> list[int]:
        """Those of the functions, and of their callers in turn, that may be wrappers."""
        order, seen, path = [], set[int](), [(function, False) for function in sorted(functions)]
        while path:
            function, is_finished = path.pop()
            if is_finished:
                order.append(function)
            elif function not in seen:
                seen.add(function)
                body = self.emitter.bodies[function]
                if _returns_pointer(body) or self.outlets.of(body):
                    path += [(function, True), *((caller, False) for caller, _, _ in self.sites.get(function, ()))]
        return order[::-1]

    def _calls_hook(self, body: Body) -> bool:
        """Whether it hands back what an indirect call gives it."""
        outlets = self.outlets.of(body)
        if not outlets and not _returns_pointer(body):
            return False
        chains = Chains(self.emitter, body)
        handed = [variable for position in outlets for variable in self.outlets.stored(body, chains, position)]
        roots = {root for each in [*handed, *body.results * _returns_pointer(body)] for root in chains.roots(each)[0]}
        calls = (each.call for each in chains.statements if each.op == Op.CALL)
        return any(call.function == NONE and roots.intersection(call.results) for call in calls)

    def _try_as_wrapper(self, body: Body) -> bool:
        """If the function is one, gives it a residual and has its call sites add the rest."""
        if helpers := self.outlets.forward_locals(body, self.asked):
            for helper, position in helpers:
                self._see_through(helper, position)
            self.outlets.forward_locals(body, self.asked)
        if _returns_pointer(body) and body.number not in self.outputs:
            returned = Output(body.results[0], body.pointees[0] if body.pointees else VOID)
            if self._wrap(body, returned, body.number in self.pools):
                return True
        output = self.outputs.get(body.number) or self._promote_outlet(body)
        return output is not None and self._wrap(body, output, False)

    def _see_through(self, helper: Body, position: int) -> None:
        """For a function that sets a wrapper's local, say to the header of the block that is to be resized."""
        is_free = helper.residual == NONE and position in self.outlets.of(helper)
        if is_free and (output := self.outlets.promote(helper, position)):
            self.outputs[helper.number] = output
            self._wrap(helper, output, False, needs_block=False)

    def _wrap(self, body: Body, output: Output, is_pool: bool, needs_block: bool = True) -> bool:
        summarizer = Summarizer(self.emitter, body, output, self.asked, self.call_sites.residuals)
        wrapper = summarizer.summarize(is_pool)
        if needs_block and not wrapper.blocks and not wrapper.has_pool:
            return False
        summarizer.leave_rest_to_callers()
        self.wrappers[body.number] = wrapper
        if hook := forwarding_call(self.emitter, body, self.signatures):
            self.forwarding[hook] = hook.call.results[0]
        for site in () if hook else self._receivers(body):
            self.call_sites.rewrite(site, body.name, wrapper.returned, [wrapper])
        return True

    def _promote_outlet(self, body: Body) -> Output | None:
        """The first that gets a block which the callers should name. A function has only one residual."""
        for position in self.outlets.of(body):
            chains, type = Chains(self.emitter, body), self.outlets.type_at(body, position)
            stored = self.outlets.stored(body, chains, position)
            sources = {source for each in stored for source, _ in chains.sources(each, stops=self.asked) or ()}
            asked = [self.asked[source] for source in sources if source in self.asked]
            is_worthwhile = any(not body.has_types or passes_on(body, type, each) for each in asked)
            if is_worthwhile and (output := self.outlets.promote(body, position)):
                self.outputs[body.number] = output
                return output
        return None

    def give_types(self) -> None:
        emitter, statics, by_function = self.emitter, self.emitter.statics, defaultdict[int, list[Asked]](list)
        if statics is None:
            return
        for asked in dict.fromkeys(self.asked.values()):
            by_function[asked.function].append(asked)
        for function, requests in by_function.items():
            self.outlets.forward_locals(emitter.bodies[function], self.asked)
            give_types(emitter, statics, emitter.bodies[function], requests, function in self.pools)

    def describe_pools(self) -> None:
        emitter, used = self.emitter, set[int]()
        if self.supplies is None:
            return
        for function in sorted(self.pools):
            self.supplies.mark_new_pieces(emitter.bodies[function], self.call_sites.is_new_block)
            used |= structs_used(emitter, emitter.bodies[function])
        if free_lists := self.supplies.statics.links & used:
            emitter.program.free_lists.extend(sorted(free_lists))
            type_bare_links(emitter, free_lists)
        for function, wrapper in self.wrappers.items():
            if any(displacement(emitter.steps.steps, step) is None for _, step in wrapper.blocks):
                used |= emitter.bodies[function].overlaid
        emitter.program.pool_headers.extend(sorted(used - {VOID}))

    def sublet_tables(self) -> None:
        leasing = {asked.function for asked in self.asked.values() if asked.lease} - {*self.wrappers, *self.outputs}
        bodies = [body for function in sorted(leasing) if _returns_pointer(body := self.emitter.bodies[function])]
        sublet_tables(self.emitter, self.call_sites, bodies, self.sites, self.signatures)

    def link_blocks(self) -> None:
        for function, wrapper in self.wrappers.items():
            for allocation in dict.fromkeys(wrapper.shown):
                self.call_sites.link_block(function, allocation)


def _returns_pointer(body: Body) -> bool:
    """And is short enough to be a wrapper."""
    return len(body.results) == 1 and body.results[0] != NONE and body.signature.startswith("ptr") and is_short(body)


def _gets_pointer(site: Site) -> bool:
    call = site[2].call
    return len(call.results) == 1 and call.results[0] != NONE
