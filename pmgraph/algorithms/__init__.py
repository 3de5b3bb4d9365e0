"""The algorithms, as short programs over the native kernels.

Section numbers are those of "Implicit Decomposition for Write-Efficient Connectivity Algorithms" by
Ben-David, Blelloch, Fineman, Gibbons, Gu, McGuffey and Shun. docs/algorithms.md lists the departures.
"""
