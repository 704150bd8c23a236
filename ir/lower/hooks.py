"""Allocation wrappers that call a hook, and may be that hook themselves: `hook != get ? hook(n) : malloc(n)`.

Such a wrapper is summarised before the calls through pointers, as one of their callees. The block of its own call of
the hook would then be in its residual, and shared by all its callers. So a call of it counts as one of the hook too.
"""

from __future__ import annotations

from fsptr.ir.lower.drafts import Chains
from fsptr.ir.lower.emitter import Body, Draft, Emitter
from fsptr.ir.program import NONE, Op


def forwarding_call(emitter: Emitter, body: Body, signatures: dict[int, str]) -> Draft | None:
    """Its call through a pointer of its own type, if that gets its parameters and the result is only returned."""
    if not body.address_taken:
        return None
    chains = Chains(emitter, body)
    for statement in chains.statements:
        if statement.op != Op.CALL or (call := statement.call).function != NONE or len(call.results) != 1:
            continue
        if signatures.get(call.pointer) == body.signature and call.arguments == body.parameters:
            holders = chains.derived(call.results[0])
            if body.results[0] in holders and all(user.op == Op.COPY for at in holders for user in chains.users[at]):
                return statement
    return None


def keep_only_residual(emitter: Emitter, body: Body, result: int, residual: int) -> None:
    """Takes the result of the forwarding call out of the wrapper's residual, but for that call's own residual."""
    merge = Chains(emitter, body).definitions[body.residual]
    merge.operands = [residual if each == result else each for each in merge.operands]
