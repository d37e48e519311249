// Runs a kernel's blocks, one at a time, with a fiber for each waiting thread.
#pragma once

#include <csetjmp>
#include <cstring>
#include <ucontext.h>

#include "memory.h"

struct Dim {
  unsigned x, y, z;
};
inline Dim threadIdx, blockIdx;

#define __global__ __attribute__((visibility("hidden")))
#define __device__ inline __attribute__((always_inline))
#define __launch_bounds__(threads)
// Shared variables lie together, so that each block can find them poisoned.
// The compiler checks their indices.
#define __shared__ static __attribute__((section("shared")))
extern "C" char __start_shared[], __stop_shared[];

class Block {
public:
  // run calls kernel as each thread of a block. A thread runs until it ends or
  // meets a barrier, which is the schedule least kind to a missing barrier.
  static void run(void (*kernel)(const void *), const void *parameters, Dim size, bool backwards) {
    std::memset(__start_shared, poison, __stop_shared - __start_shared);
    job = {kernel, parameters, size, size.x * size.y * size.z, backwards};
    for (size_t i = 0; job.started < job.threads; i++) {
      if (i == fibers.size())
        addFiber();
      resume(fibers[i].get());
    }
    while (!waiting.empty()) {
      if (job.ended > 0)
        kernelFault = "some of a block's threads miss a barrier";
      released.swap(waiting);
      waiting.clear();
      for (Fiber *fiber : released)
        resume(fiber);
    }
  }

  static void barrier() {
    const Dim self = threadIdx;
    waiting.push_back(current);
    yield();
    threadIdx = self;
  }

private:
  struct Fiber {
    jmp_buf place;
    char stack[32 << 10];
  };
  struct Job {
    void (*kernel)(const void *);
    const void *parameters;
    Dim size;
    unsigned threads;
    bool backwards;
    unsigned started, ended;
  };

  static inline Job job;
  static inline std::vector<std::unique_ptr<Fiber>> fibers;
  static inline std::vector<Fiber *> waiting, released;
  static inline Fiber *current;
  static inline jmp_buf scheduler;

  // Only a fiber's birth uses ucontext, whose every switch is a system call.
  static void addFiber() {
    current = fibers.emplace_back(new Fiber).get();
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = {current->stack, 0, sizeof current->stack};
    context.uc_link = nullptr;
    makecontext(&context, work, 0);
    if (!_setjmp(scheduler))
      setcontext(&context);
  }

  static void resume(Fiber *fiber) {
    current = fiber;
    if (!_setjmp(scheduler))
      _longjmp(current->place, 1);
  }

  static void yield() {
    if (!_setjmp(current->place))
      _longjmp(scheduler, 1);
  }

  // work takes threads that have not started, so without barriers one fiber
  // runs them all.
  static void work() {
    for (;;) {
      yield();
      while (job.started < job.threads) {
        const unsigned n = job.backwards ? job.threads - 1 - job.started : job.started;
        job.started++;
        threadIdx = {n % job.size.x, n / job.size.x % job.size.y, n / job.size.x / job.size.y};
        job.kernel(job.parameters);
        job.ended++;
      }
    }
  }
};

#define __syncthreads() Block::barrier()

// runGrid runs a launch. The order of blocks and threads is drawn anew for each,
// so that a kernel which depends on it gives wrong answers.
inline void runGrid(void (*kernel)(const void *), const void *parameters, Dim grid, Dim block, size_t firstAllocation) {
  static uint64_t dice;
  dice = dice * 6364136223846793005 + 1442695040888963407;
  const bool blocksBackwards = dice >> 63, threadsBackwards = dice >> 62 & 1;

  kernelFault = nullptr;
  const uint64_t blocks = uint64_t(grid.x) * grid.y * grid.z;
  for (uint64_t i = 0; i < blocks && !kernelFault; i++) {
    const uint64_t n = blocksBackwards ? blocks - 1 - i : i;
    blockIdx = {unsigned(n % grid.x), unsigned(n / grid.x % grid.y), unsigned(n / grid.x / grid.y)};
    Block::run(kernel, parameters, block, threadsBackwards);
  }
  for (size_t i = firstAllocation; i < allocations.size(); i++) {
    if (allocations[i].cached && allocations[i].open)
      kernelFault = "a kernel may write an array that it reads through the read-only cache";
    allocations[i].cached = allocations[i].open = false;
  }
  require(!kernelFault, illegalAddress, kernelFault);
}
