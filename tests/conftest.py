import os

# The exact chains multiply small matrices, where BLAS threads only get in the way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
