"""The constants of `choice.Forecast.terms`, for reads and for writes. benchmarks/fit.py writes them."""

CONSTANTS: dict[tuple[str, str, str], tuple[list[float], list[float]]] = {
    ("connectivity", "tuned", "linear"): (
        [9.17, 0.0, 0.0],
        [0.656, 0.0, 0.498],
    ),
    ("connectivity", "tuned", "implicit"): (
        [5.27, 0.0155, 0.515, 3.8, 0.0, 0.0, 0.0, 0.0],
        [0.867, 0.0, 0.471],
    ),
    ("connectivity", "paper", "linear"): (
        [10.7, 5.93, 1.5],
        [1.73, 0.0, 0.495],
    ),
    ("connectivity", "paper", "implicit"): (
        [0.0, 23.0, 23.0, 0.0, 13.0, 0.0, 0.0, 79.9],
        [0.0, 4.5, 0.732],
    ),
    ("forest", "tuned", "linear"): (
        [7.15, 3.9, 0.613],
        [1.87, 0.0, 0.429],
    ),
    ("forest", "tuned", "implicit"): (
        [9.69, 8.26, 0.0, 2.71, 0.0, 3.25, 0.348, 0.0],
        [2.0, 0.0, 0.351],
    ),
    ("forest", "paper", "linear"): (
        [11.8, 5.92, 1.51],
        [2.63, 0.0, 0.608],
    ),
    ("forest", "paper", "implicit"): (
        [0.0, 36.3, 22.0, 0.0, 17.3, 0.0, 0.0, 76.6],
        [1.09, 5.65, 1.57],
    ),
    ("biconnectivity", "tuned", "linear"): (
        [6.74, 4.43, 18.2],
        [4.22, 0.0549, 4.29],
    ),
    ("biconnectivity", "tuned", "implicit"): (
        [7.79, 38.1, 75.3, 14.2, 0.0, 0.0, 0.566, 0.0],
        [11.1, 2.19, 7.29],
    ),
    ("biconnectivity", "paper", "linear"): (
        [60.1, 13.3, 4.97],
        [13.3, 0.0, 4.73],
    ),
    ("biconnectivity", "paper", "implicit"): (
        [40.6, 55.8, 0.0, 7.7, 11.4, 0.0, 0.0, 0.0],
        [20.6, 3.02, 9.38],
    ),
}
