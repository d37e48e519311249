// The little of CUDA C that the kernels use, from clang's builtins, so that
// compiling them takes no toolkit. The stand-in driver has its own version.
#pragma once

#include <__clang_cuda_builtin_vars.h>

#define __global__ __attribute__((global))
#define __device__ __attribute__((device, always_inline))
#define __shared__ __attribute__((shared))
#define __launch_bounds__(threads) __attribute__((launch_bounds(threads)))

static __device__ double __ldg(const double *p) { return __nvvm_ldg_d(p); }
static __device__ int __ldg(const int *p) { return __nvvm_ldg_i(p); }

// An Array is a pointer to device memory.
template <class T> struct Array {
  T *data;

  __device__ T &operator[](long long i) const { return data[i]; }
  // get reads from an array that the running kernel never writes. Such loads
  // use the read-only cache, and may start before earlier stores.
  __device__ T get(long long i) const { return __ldg(data + i); }
};
