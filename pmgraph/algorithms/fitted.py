"""The constants of `choice.Forecast.terms`, for reads and for writes. benchmarks/fit.py writes them."""

CONSTANTS: dict[tuple[str, str, str], tuple[list[float], list[float]]] = {
    ("connectivity", "tuned", "linear"): (
        [8.58, 0.0, 0.145],
        [0.656, 0.0, 0.498],
    ),
    ("connectivity", "tuned", "implicit"): (
        [5.15, 0.0252, 0.515, 3.9, 0.0, 0.0, 0.0, 0.0],
        [0.865, 0.0, 0.51],
    ),
    ("connectivity", "paper", "linear"): (
        [10.9, 5.92, 1.37],
        [1.73, 0.0, 0.493],
    ),
    ("connectivity", "paper", "implicit"): (
        [0.0, 19.7, 22.9, 0.0, 12.8, 0.0, 0.0, 79.9],
        [0.0, 4.51, 0.717],
    ),
    ("forest", "tuned", "linear"): (
        [7.15, 3.9, 0.613],
        [1.87, 0.0, 0.429],
    ),
    ("forest", "tuned", "implicit"): (
        [10.2, 8.01, 0.0, 2.63, 0.0, 2.65, 0.2, 0.0],
        [2.0, 0.0, 0.361],
    ),
    ("forest", "paper", "linear"): (
        [11.9, 5.91, 1.37],
        [2.64, 0.0, 0.606],
    ),
    ("forest", "paper", "implicit"): (
        [0.0, 31.2, 21.4, 0.0, 17.0, 0.0, 0.0, 76.9],
        [1.15, 5.62, 1.55],
    ),
    ("biconnectivity", "tuned", "linear"): (
        [6.74, 4.43, 18.2],
        [4.22, 0.0549, 4.29],
    ),
    ("biconnectivity", "tuned", "implicit"): (
        [18.4, 27.3, 40.3, 9.57, 0.319, 0.0, 0.298, 0.0],
        [11.3, 2.19, 7.07],
    ),
    ("biconnectivity", "paper", "linear"): (
        [61.2, 12.3, 4.83],
        [13.4, 0.0, 4.72],
    ),
    ("biconnectivity", "paper", "implicit"): (
        [47.9, 48.1, 0.0, 4.62, 12.7, 0.0, 0.0, 0.0],
        [22.2, 1.95, 8.84],
    ),
}
