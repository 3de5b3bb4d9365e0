"""The constants of `choice.Forecast.terms`, for reads and for writes. benchmarks/fit.py writes them."""

CONSTANTS: dict[tuple[str, str, str], tuple[list[float], list[float]]] = {
    ("connectivity", "tuned", "linear"): (
        [9.32, 0.0, 0.0],
        [0.656, 0.0, 0.498],
    ),
    ("connectivity", "tuned", "implicit"): (
        [5.34, 0.044, 0.53, 3.76, 0.0, 0.0, 0.0, 0.0],
        [0.865, 0.0, 0.493],
    ),
    ("connectivity", "paper", "linear"): (
        [10.7, 5.94, 1.59],
        [1.73, 0.0, 0.493],
    ),
    ("connectivity", "paper", "implicit"): (
        [0.0, 23.0, 23.6, 0.0, 13.0, 0.0, 0.0, 79.9],
        [0.0, 4.93, 0.727],
    ),
    ("forest", "tuned", "linear"): (
        [7.15, 3.9, 0.613],
        [1.87, 0.0, 0.429],
    ),
    ("forest", "tuned", "implicit"): (
        [10.0, 7.28, 0.0, 2.77, 0.0, 3.48, 0.35, 0.0],
        [2.0, 0.0, 0.35],
    ),
    ("forest", "paper", "linear"): (
        [11.9, 5.91, 1.37],
        [2.64, 0.0, 0.606],
    ),
    ("forest", "paper", "implicit"): (
        [0.0, 36.5, 21.5, 0.0, 17.3, 0.0, 0.0, 76.6],
        [0.999, 6.13, 1.63],
    ),
    ("biconnectivity", "tuned", "linear"): (
        [6.74, 4.43, 18.2],
        [4.22, 0.0549, 4.29],
    ),
    ("biconnectivity", "tuned", "implicit"): (
        [6.61, 38.9, 62.3, 14.1, 0.0, 0.0, 0.464, 0.0],
        [7.66, 2.64, 8.16],
    ),
    ("biconnectivity", "paper", "linear"): (
        [40.9, 13.6, 5.4],
        [10.6, 0.0, 5.34],
    ),
    ("biconnectivity", "paper", "implicit"): (
        [33.3, 55.7, 0.0, 7.9, 11.4, 0.0, 0.0, 0.0],
        [16.4, 2.7, 10.8],
    ),
}
