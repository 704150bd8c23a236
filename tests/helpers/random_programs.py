"""Seeded random programs in the pointer IR. They need not make sense as C: the solvers must agree on any of them."""

import random

from hypothesis import strategies

from fsptr.ir.lower.assembly import assemble
from fsptr.ir.lower.emitter import Emitter
from fsptr.ir.lower.memory import copy_bytes, stack_object
from fsptr.ir.lower.world import World
from fsptr.ir.program import NONE, NULL, FunctionKind, MemoryObject, ObjectKind, Op, Program
from fsptr.ir.scan.module import ModuleScanner
from fsptr.ir.scan.values import make_value
from fsptr.ir.steps import StepKind, StepTable

_TYPES = b"@cell = global ptr null\n@pair = global { ptr, ptr } zeroinitializer\n@row = global [3 x ptr] undef\n"

seeds = strategies.integers(0, 2**32)


def random_program(seed):
    return _Generator(random.Random(seed)).program()


class _Generator:
    def __init__(self, chance):
        self.chance, steps = chance, StepTable()
        self.scanner = ModuleScanner(_TYPES, steps)
        self.emitter = emitter = Emitter(Program(8), steps, self.scanner.pointer)
        self.world = World(emitter, self.scanner.void)
        self.functions = [emitter.add_function(f"f{n}", FunctionKind.DEFINED) for n in range(chance.randint(1, 5))]
        self.code = [self.add(ObjectKind.FUNCTION, f"f{n}", constant=True, flat=True, code=n) for n in self.functions]
        self.globals = [
            self.add(ObjectKind.GLOBAL, f"g{n}", size=chance.choice([8, 16]), single=True) for n in range(5)
        ]

    def add(self, kind, name, **facts):
        return self.emitter.address(self.emitter.add_object(MemoryObject(kind, name, **facts)))

    def program(self):
        emitter = self.emitter
        for function in self.functions:
            self.define(function)
        entry = emitter.add_function("<start>", FunctionKind.SYNTHETIC)
        emitter.begin(entry)
        for variable in self.globals:
            emitter.store(variable, self.chance.choice(self.globals + self.code), emitter.pointer)
        emitter.call(self.functions[0], None, self.globals[:2], emitter.pointer, NONE)
        self.world.define([])
        return assemble(emitter, entry)

    def define(self, function):
        emitter = self.emitter
        self.function, body = function, emitter.begin(function)
        body.address_taken, self.defined = True, []
        parameters = [emitter.fresh(emitter.pointer) for _ in range(self.chance.randint(0, 2))]
        body.parameters = tuple(parameter.variable for parameter in parameters)
        scope = self.sequence(parameters, 2)
        body.results = (self.variable(scope),)
        emitter.emit(Op.RET, NONE, NONE, NONE, NONE)
        named = [value for value in parameters + self.defined if value.variable != NONE]
        body.names = [f"v{n}" for n in range(len(named))]
        body.named = [number for value in named for number in (value.variable, value.step)]

    def pick(self, scope):
        if scope and self.chance.random() < 0.6:
            return self.chance.choice(scope[-5:])
        return self.chance.choice([*self.globals * 3, self.chance.choice(self.code), self.emitter.address(NULL)])

    def variable(self, scope):
        return self.emitter.materialize(self.pick(scope), self.emitter.pointer)

    def phi(self, operands):
        copy = self.emitter.emit(Op.COPY, self.emitter.variable(), NONE, NONE, NONE)
        copy.operands = operands
        return copy, make_value(self.emitter.pointer, copy.result)

    def sequence(self, scope, depth):
        """Returns the values that are in scope after it: those whose definitions dominate its end."""
        scope = list(scope)
        for _ in range(self.chance.randint(1, 6)):
            nested = depth and self.chance.random() < 0.25
            value = self.chance.choice([self.branches, self.loop])(scope, depth) if nested else self.statement(scope)
            if value is not None:
                scope.append(value)
                self.defined.append(value)
        return scope

    def branches(self, scope, depth):
        emitter = self.emitter
        fork = emitter.branch()
        left, left_end = self.variable(self.sequence(scope, depth - 1)), emitter.block
        emitter.block = fork
        emitter.branch()
        right = self.variable(self.sequence(scope, depth - 1))
        emitter.branch()
        if self.chance.random() < 0.9:  # otherwise the left branch never ends
            left_end.successors.append(emitter.block)
            return self.phi([left, right])[1]
        return None

    def loop(self, scope, depth):
        emitter = self.emitter
        first = self.variable(scope)
        emitter.branch()
        copy, carried = self.phi([first])
        head = emitter.branch()
        copy.operands.append(self.variable(self.sequence([*scope, carried], depth - 1)))
        emitter.end_loop(head)
        return carried

    def statement(self, scope):
        emitter, chance, pointer = self.emitter, self.chance, self.emitter.pointer
        kind = chance.choices(range(11), [10, 10, 3, 3, 3, 2, 4, 3, 1, 0.3, 0.2])[0]
        arguments = [self.pick(scope) for _ in range(chance.randint(0, 3))]
        if kind == 0:
            return emitter.load(self.pick(scope), pointer)
        if kind == 1:
            emitter.store(self.pick(scope), self.pick(scope), pointer)
        elif kind == 2:
            type, name = chance.choice(self.scanner.variables).type, f"s{len(emitter.program.objects)}"
            return stack_object(emitter, name, type, 1, len(emitter.body.blocks) == 1, NONE)
        elif kind == 3:
            moves = [(StepKind.MEMBER, 8, 0)] * 4 + [(StepKind.SKIP, -8, 0), (StepKind.INDEX, 16, 0)]
            return emitter.move(self.pick(scope), *chance.choice([*moves, (StepKind.ANYWHERE, 0, 0)]))
        elif kind == 4:
            return self.phi([self.variable(scope)])[1]
        elif kind == 5:
            return emitter.alloc(emitter.add_object(MemoryObject(ObjectKind.HEAP, "new", self.function, initial=2)))
        elif kind == 6:
            later = [function for function in self.functions if function > self.function or chance.random() < 0.1]
            return emitter.call(chance.choice(later), None, arguments, pointer, 1) if later else None
        elif kind == 7:
            return emitter.call(NONE, emitter.load(self.pick(scope), pointer), arguments, pointer, 1)
        elif kind == 8:
            copy_bytes(emitter, self.pick(scope), self.pick(scope), chance.choice([8, 16, None]))
        elif kind == 9:
            emitter.emit(Op.RESUME, NONE, NONE, NONE, NONE)
        else:
            return emitter.call(self.world.unseen_function, None, arguments, pointer, 1)
        return None
