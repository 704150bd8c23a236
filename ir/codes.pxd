# The numbers of program.py, steps.py and layouts.py, for compiled code.

cdef enum:
    NONE = -1
    NULL_TARGET = 0
    UNINITIALIZED = 1
    INTEGER = 2
    EXTERNAL = 3

cdef enum:
    OP_LABEL
    OP_ALLOC
    OP_COPY
    OP_OFFSET
    OP_LOAD
    OP_STORE
    OP_CALL
    OP_RET
    OP_RESUME
    OP_NOTE
    OP_FREE

cdef enum:
    STEP_STAY
    STEP_ANYWHERE
    STEP_MEMBER
    STEP_SKIP
    STEP_INDEX
    STEP_ARRAY
    STEP_LEAVE
    STEP_SIGNATURE
    STEP_CAST
    STEP_MEMBER_OF
    STEP_ELEMENT_OF
    STEP_READ_AS
    STEP_FORGET
    STEP_NUMBER
    STEP_ADDRESS
    STEP_CUT
    STEP_LEASE
    STEP_UNNAMED
    STEP_SUBLET

cdef enum:
    CHANGE_NONE
    CHANGE_PIECES
    CHANGE_COMPUTED
    CHANGE_DISTANCE

cdef enum:
    CAST_CLOSED
    CAST_OPEN
    CAST_FROM_VOID
    CAST_FORCED

cdef enum:
    VOID
    CHARACTER
    CODE

cdef enum:
    ACCESS_WEAK = 1
    ACCESS_INITIALIZER = 2
    ACCESS_OPTIONAL = 4
    ACCESS_POINTER = 8
    ACCESS_MEMBER = 16
    ACCESS_TYPED = 32

cdef enum:
    BIND_VALUE
    BIND_ADDRESS
    BIND_LOST
