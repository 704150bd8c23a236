from fsptr.checkers.walk.survey import Survey

class Machine:
    def __init__(self, survey: Survey, everything: bool) -> None: ...
