"""The constants of `choice.Forecast.terms`, for reads and for writes. benchmarks/fit.py writes them."""

CONSTANTS: dict[tuple[str, str, str], tuple[list[float], list[float]]] = {
    ("connectivity", "tuned", "linear"): (
        [9.32, 0.0, 0.0],
        [0.656, 0.0, 0.498],
    ),
    ("connectivity", "tuned", "implicit"): (
        [5.34, 0.0439, 0.53, 3.76, 0.0, 0.0, 0.0, 0.0],
        [0.859, 0.0, 0.52],
    ),
    ("connectivity", "paper", "linear"): (
        [10.7, 5.93, 1.5],
        [1.73, 0.0, 0.495],
    ),
    ("connectivity", "paper", "implicit"): (
        [0.0, 23.0, 23.4, 0.0, 13.0, 0.0, 0.0, 79.9],
        [0.0, 4.93, 0.727],
    ),
    ("forest", "tuned", "linear"): (
        [7.15, 3.9, 0.613],
        [1.87, 0.0, 0.429],
    ),
    ("forest", "tuned", "implicit"): (
        [10.0, 6.68, 0.0, 2.82, 0.0, 3.68, 0.341, 0.0],
        [1.97, 0.0, 0.467],
    ),
    ("forest", "paper", "linear"): (
        [11.8, 5.92, 1.51],
        [2.63, 0.0, 0.608],
    ),
    ("forest", "paper", "implicit"): (
        [0.0, 36.6, 21.5, 0.0, 17.3, 0.0, 0.0, 76.6],
        [0.967, 6.14, 1.66],
    ),
    ("biconnectivity", "tuned", "linear"): (
        [6.74, 4.43, 18.2],
        [4.22, 0.0549, 4.29],
    ),
    ("biconnectivity", "tuned", "implicit"): (
        [7.55, 37.8, 77.2, 14.2, 0.0, 0.0, 0.568, 0.0],
        [11.1, 2.19, 7.26],
    ),
    ("biconnectivity", "paper", "linear"): (
        [58.7, 13.4, 6.36],
        [13.3, 0.0, 4.72],
    ),
    ("biconnectivity", "paper", "implicit"): (
        [40.6, 55.8, 0.0, 7.7, 11.4, 0.0, 0.0, 0.0],
        [20.7, 3.02, 9.36],
    ),
}
