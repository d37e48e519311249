// The kernels, compiled for the host, and what the PTX declares of them.
#pragma once

#include <cstdio>
#include <map>

#include "block.h"

#include "../kernels/hot.cu"

struct Function {
  void (*run)(const void *parameters);
  size_t parameterBytes;
  Dim maxBlock;
};

template <void (*kernel)(Args)> void runKernel(const void *parameters) { kernel(*static_cast<const Args *>(parameters)); }

inline const std::map<std::string, void (*)(const void *)> hostKernels = {
    {"gather", runKernel<gather>},     {"middlePass", runKernel<middlePass>}, {"bandPass", runKernel<bandPass>},
    {"sumLines", runKernel<sumLines>}, {"solveLines", runKernel<solveLines>},
};

using Module = std::map<std::string, Function>;

// parseModule pairs each entry of the PTX with the host's kernel of that name,
// which must take the same parameter.
inline Module parseModule(const char *ptx) {
  require(std::strstr(ptx, "\n.target sm_60\n.address_size 64\n"), invalidPTX, "the image is not 64-bit PTX for sm_60");
  Module module;
  for (const char *entry = ptx; (entry = std::strstr(entry, ".visible .entry ")); entry++) {
    char name[64];
    size_t alignment;
    Function f;
    const int fields = std::sscanf(entry, ".visible .entry %63[^(]( .param .align %zu .b8 %*[^[][%zu] ) .maxntid %u, %u, %u", name,
                                   &alignment, &f.parameterBytes, &f.maxBlock.x, &f.maxBlock.y, &f.maxBlock.z);
    require(fields == 6, invalidPTX, "a PTX entry lacks one struct parameter and launch bounds");
    require(hostKernels.count(name), invalidPTX, "a PTX entry is not in the source");
    require(f.parameterBytes == sizeof(Args) && alignment == alignof(Args), invalidPTX, "a PTX entry's parameter differs from the source's");
    f.run = hostKernels.at(name);
    module[name] = f;
  }
  return module;
}

// checkShape applies the limits of compute capability 6.0 and later.
inline void checkShape(const Function &f, Dim grid, Dim block, unsigned sharedBytes) {
  const auto within = [](Dim d, Dim limit) { return d.x && d.y && d.z && d.x <= limit.x && d.y <= limit.y && d.z <= limit.z; };
  const auto volume = [](Dim d) { return uint64_t(d.x) * d.y * d.z; };
  require(within(grid, {0x7fffffff, 65535, 65535}), invalidValue, "a grid is empty or past the limits");
  require(within(block, {1024, 1024, 64}) && volume(block) <= 1024, invalidValue, "a block is empty or past the limits");
  require(volume(block) <= volume(f.maxBlock), invalidValue, "a block is past its kernel's launch bounds");
  require(sharedBytes + (__stop_shared - __start_shared) <= 48 << 10, invalidValue, "a block has too much shared memory");
}

// copyParameters reads the extra argument of cuLaunchKernel.
inline Args copyParameters(const Function &f, void **extra) {
  enum : uintptr_t { end, bufferPointer, bufferSize };
  const void *buffer = nullptr;
  size_t size = 0;
  for (; extra && uintptr_t(extra[0]) != end; extra += 2) {
    if (uintptr_t(extra[0]) == bufferPointer)
      buffer = extra[1];
    else if (uintptr_t(extra[0]) == bufferSize)
      size = *static_cast<size_t *>(extra[1]);
    else
      throw Error{invalidValue, "a launch has an unknown extra option"};
  }
  require(buffer && size == f.parameterBytes, launchOutOfResources, "a launch's parameters differ in size from the PTX's");
  return *static_cast<const Args *>(buffer);
}
