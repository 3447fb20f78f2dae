"""Prints the least time of OpenBLAS's dsyev, with eigenvectors, on a matrix like that of kernels_bench.ts."""
import ctypes
import os
import random
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"
with open("/proc/cpuinfo") as processor:
    os.environ["OPENBLAS_CORETYPE"] = "SkylakeX" if "avx512f" in processor.read() else "Haswell"
dsyev = ctypes.CDLL("libopenblas.so.0").dsyev_

SIZE, WORK = 40, 10_000
random.seed(1)
rows = [[random.gauss(0, 1) for _ in range(SIZE)] for _ in range(SIZE)]
gram = [1e-3 * sum(x * y for x, y in zip(a, b)) for a in rows for b in rows]
size, length, status = (ctypes.byref(ctypes.c_int(value)) for value in (SIZE, WORK, 0))
values, work, times = (ctypes.c_double * SIZE)(), (ctypes.c_double * WORK)(), []
for _ in range(2000):
    matrix = (ctypes.c_double * SIZE**2)(*gram)
    began = time.perf_counter()
    dsyev(b"V", b"L", size, matrix, size, values, work, length, status)
    times.append(time.perf_counter() - began)
print(f"dsyev {SIZE} x {SIZE}: {1e6 * min(times):.0f} µs")
