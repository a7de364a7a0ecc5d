import os

# The simulators' matrices are tiny, so BLAS threads would only wait on each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
