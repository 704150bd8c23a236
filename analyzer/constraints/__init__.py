"""The flow-insensitive problem as inclusion constraints: their text format, and solvers that need nothing else."""

from fsptr.constraints.constraints import Answer, Constraints
from fsptr.constraints.reading import read_constraints
from fsptr.constraints.solution import solve_relational
from fsptr.constraints.translation import constraints_of

__all__ = ["Answer", "Constraints", "constraints_of", "read_constraints", "solve_relational"]
