"""Write-efficient connectivity and biconnectivity oracles on persistent memory."""

from pmgraph.errors import DamagedPoolError, Error, InputError, MediumError, NotFoundError
from pmgraph.graphs.graph import Graph
from pmgraph.graphs.lattice import Lattice
from pmgraph.graphs.view_names import VirtualNode
from pmgraph.nvm.cost import Cost
from pmgraph.nvm.devices import Device
from pmgraph.oracles.biconnectivity import Biconnectivity
from pmgraph.oracles.connectivity import Connectivity
from pmgraph.oracles.decomposition import Decomposition
from pmgraph.oracles.failures import Separators, WeakPoint
from pmgraph.pool import Pool, create, open

__version__ = "0.1.0"

__all__ = [
    "Biconnectivity",
    "Connectivity",
    "Cost",
    "DamagedPoolError",
    "Decomposition",
    "Device",
    "Error",
    "Graph",
    "InputError",
    "Lattice",
    "MediumError",
    "NotFoundError",
    "Pool",
    "Separators",
    "VirtualNode",
    "WeakPoint",
    "create",
    "open",
]
