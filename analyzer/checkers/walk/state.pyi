from fsptr.checkers.walk.survey import Survey

class PathState:
    def __init__(self, survey: Survey) -> None: ...
