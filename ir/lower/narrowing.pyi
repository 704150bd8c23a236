from fsptr.ir.lower.drafts import Sites
from fsptr.ir.lower.emitter import Emitter

def narrow_pointers(emitter: Emitter, sites: Sites) -> None: ...
