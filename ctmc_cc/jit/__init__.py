"""What the kernels need from numba."""
