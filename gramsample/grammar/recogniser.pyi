from gramsample.program.model import Program
from gramsample.program.oracle import Oracle

class Recogniser(Oracle):
    def __init__(self, program: Program, lookahead: object, size: int) -> None: ...
