# In a checkout the package is the top-level folder `strategies`, where type checkers would not look.
from strategies import from_cfg as from_cfg
from strategies import from_dnnf as from_dnnf
