from . import examples, states
from .core.measurement import Measurement
from .core.conventions import Convention
from .core.errors import *
from .solver.recovering import recover
from .solver.scanning import scan
from .solver.witnesses import witness, gme
from .solver.certifying import certify, consistency
