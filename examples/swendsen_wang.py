"""Swendsen-Wang updates of the 2D Ising model, with the spins in a pool and the bonds never stored.

Each update joins equal neighbors with probability 1 - exp(-2/T), and flips each cluster by a coin. The bonds
are a hash and the clusters an implicit oracle, so an update writes far less than one word a site.

    python examples/swendsen_wang.py --side 256 --temperature 2.0
"""

import argparse
import math

import numpy as np

import pmgraph
from pmgraph.experiments import Meter, MeteredArray


def onsager_energy(temperature: float) -> float:
    """The exact energy of a site in the infinite lattice, with J = 1."""
    x = 2 / temperature
    modulus = 2 * math.sinh(x) / math.cosh(x) ** 2
    a, b = 1.0, math.sqrt(max(1 - modulus**2, 1e-300))
    for _ in range(20):  # the complete elliptic integral is pi/2 over this arithmetic-geometric mean
        a, b = (a + b) / 2, math.sqrt(a * b)
    return -(1 + (2 * math.tanh(x) ** 2 - 1) / a) / math.tanh(x)


def coins(labels: np.ndarray, salt: np.uint64) -> np.ndarray:
    """A bit for each cluster, by a hash, so that no table of clusters is needed."""
    bits = labels.astype(np.uint64) + salt
    for _ in range(2):
        bits = (bits ^ bits >> 31) * np.uint64(0x9E3779B97F4A7C15)
    return (bits >> 63).astype(np.uint8)


def energy(meter: Meter, spins: MeteredArray) -> float:
    unequal = sum(np.count_nonzero(spins[edges[:, 0]] != spins[edges[:, 1]]) for edges in meter.edges())
    return 2 * unequal / meter.n - 2


def simulate(side: int, temperature: float, updates: int, k: int | None) -> tuple[float, pmgraph.Cost]:
    """The mean energy of a site, after a fifth of the updates has warmed the lattice up."""
    random, energies = np.random.default_rng(0), []
    with pmgraph.create(None, pmgraph.Lattice((side, side), periodic=True)) as pool, Meter(pool) as meter:
        # The oracle's queries search the old spins, so the new ones go into a second array.
        spins, flipped = meter.array(meter.n, np.uint8), meter.array(meter.n, np.uint8)
        for update in range(updates):
            bonds = pool.graph.sample(1 - math.exp(-2 / temperature), seed=update)
            salt = random.integers(2**64, dtype=np.uint64)
            meter.phase("spins")
            for sites, labels in meter.components(bonds, alike=spins, k=k):
                flipped[sites] = coins(labels, salt)
            spins, flipped = flipped, spins
            if update >= updates // 5:
                meter.phase("energy")
                energies.append(energy(meter, spins))
    return float(np.mean(energies)), meter.cost


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--side", type=int, default=256)
    parser.add_argument("--temperature", type=float, default=2.0, help="the critical one is 2.269")
    parser.add_argument("--updates", type=int, default=200)
    parser.add_argument("--k", type=int, default=16)
    options = parser.parse_args()
    if options.side < 3 or options.updates < 1 or options.k < 1 or not 0.1 <= options.temperature <= 100:
        parser.error("side must be at least 3, updates and k at least 1, and temperature from 0.1 to 100")

    steps = options.side**2 * options.updates
    print(f"{'Onsager':<18} energy {onsager_energy(options.temperature):.4f}")
    for name, k in ("linear", None), (f"implicit, k = {options.k}", options.k):
        mean, cost = simulate(options.side, options.temperature, options.updates, k)
        writes, for_spins = cost.writes / steps, cost.phases["spins"].writes / steps
        print(
            f"{name:<18} energy {mean:.4f}, {writes:.3f} writes a site and update ({for_spins:.3f} for spins)"
        )


if __name__ == "__main__":
    main()
