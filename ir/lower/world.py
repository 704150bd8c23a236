"""What lies outside the module: blocks that libraries own, code that we cannot see, and the program's exit."""

from __future__ import annotations

from fsptr.ir.layouts import CHARACTER, VOID
from fsptr.ir.lower.emitter import Emitter
from fsptr.ir.program import EXTERNAL, INTEGER, NONE, NULL, FunctionKind, MemoryObject, ObjectKind, Op
from fsptr.ir.scan.values import Type, Value, make_value
from fsptr.ir.steps import OPTIONAL, WEAK, StepKind


class World:
    def __init__(self, emitter: Emitter, void: Type) -> None:
        self.emitter, self.void = emitter, void
        self.unseen_code = emitter.add_function("<external code>", FunctionKind.SYNTHETIC)
        self.unseen_function = emitter.add_function("<external>", FunctionKind.SYNTHETIC)
        emitter.bodies[self.unseen_function].address_taken = True  # it is what a call through `external` runs
        self.exit = emitter.add_function("<exit>", FunctionKind.SYNTHETIC)
        for kind in (ObjectKind.NULL, ObjectKind.UNINITIALIZED, ObjectKind.INTEGER, ObjectKind.EXTERNAL):
            special = MemoryObject(kind, kind.name.lower(), flat=True)
            if kind >= ObjectKind.INTEGER:
                special = special._replace(initial=1 << NULL | 1 << kind)
            if kind == ObjectKind.EXTERNAL:
                special = special._replace(code=self.unseen_function)
            emitter.address(emitter.add_object(special))
        if emitter.statics:
            emitter.program.device = emitter.add_object(emitter.program.objects[INTEGER])
        self._owned: dict[str, Value] = {}

    def owned(self, name: str) -> Value:
        if name not in self._owned:
            block = MemoryObject(ObjectKind.LIBRARY, name, flat=True, initial=1 << NULL)
            block = block._replace(type=CHARACTER if self.emitter.statics else VOID)
            self._owned[name] = self.emitter.address(self.emitter.add_object(block))
        return self._owned[name]

    def escaped(self) -> Value:
        """Whatever unknown code has been given or can reach from there, and its own memory."""
        return self.emitter.load(self.emitter.address(EXTERNAL), self.emitter.pointer)

    def escape(self, value: Value) -> None:
        self.emitter.store(self.emitter.address(EXTERNAL), value, self.emitter.pointer, WEAK)

    def run_unseen_code(self) -> None:
        self.emitter.call(self.unseen_code, None, [], self.void, NONE)

    def may_exit(self) -> None:
        fork = self.emitter.branch()
        self.emitter.call(self.exit, None, [], self.void, NONE)
        self.emitter.block = fork
        self.emitter.branch()

    def define_unknown(self, function: int) -> None:
        """A function with no body and no stub: it keeps its arguments, and returns anything that has escaped."""
        emitter = self.emitter
        body = emitter.begin(function)
        body.rest = emitter.variable()
        self.escape(make_value(emitter.pointer, body.rest))
        self.run_unseen_code()
        body.results = (self.escaped().variable,)
        emitter.emit(Op.RET, NONE, NONE, NONE, NONE)

    def define(self, destructors: list[Value]) -> None:
        """Comes last, when the most parameters that a callback can have is known."""
        emitter = self.emitter
        most_arguments = 1 + max(len(body.parameters) for body in emitter.bodies)
        self.define_unknown(self.unseen_function)

        emitter.begin(self.unseen_code)
        loop = emitter.begin_loop()
        escaped = self.escaped()
        inside = emitter.move(escaped, StepKind.ANYWHERE)
        inside = emitter.move(inside, StepKind.FORGET) if emitter.statics else inside
        self.escape(inside)
        self.escape(emitter.load(inside, emitter.pointer, OPTIONAL))
        emitter.store(inside, escaped, emitter.pointer, WEAK | OPTIONAL)
        self.escape(emitter.call(NONE, escaped, [escaped] * most_arguments, emitter.pointer, NONE))
        emitter.end_loop(loop)
        self.may_exit()
        emitter.emit(Op.RET, NONE, NONE, NONE, NONE)

        emitter.begin(self.exit)
        self._run_exit_handlers(most_arguments)
        for destructor in destructors:
            emitter.call(NONE, destructor, [], self.void, NONE)
            self._run_exit_handlers(most_arguments)  # those that it registered, and the entries of .fini_array

    def _run_exit_handlers(self, most_arguments: int) -> None:
        emitter = self.emitter
        loop = emitter.begin_loop()
        handler = emitter.load(self.owned("exit handlers"), emitter.pointer)
        argument = emitter.load(self.owned("exit arguments"), emitter.pointer)
        inner = emitter.begin_loop()
        emitter.call(NONE, handler, [argument] * most_arguments, self.void, NONE)
        emitter.end_loop(inner)
        self.run_unseen_code()  # it may have registered handlers of its own
        emitter.end_loop(loop)
