// Device memory, whose every access is checked.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

// An Error ends a driver call with a CUresult. One with a reason is the
// caller's mistake, and is kept for the test to see.
struct Error {
  int result;
  std::string reason;
};

enum Result {
  invalidValue = 1,
  outOfMemory = 2,
  notInitialized = 3,
  noDevice = 100,
  invalidDevice = 101,
  invalidContext = 201,
  invalidPTX = 218,
  invalidHandle = 400,
  notFound = 500,
  illegalAddress = 700,
  launchOutOfResources = 701,
  launchFailed = 719,
};

inline void require(bool ok, Result result, const char *reason) {
  if (!ok)
    throw Error{result, reason};
}

// Fresh memory holds these bytes, which read as NaN or as the index −1.
constexpr unsigned char poison = 0xff;

struct Allocation {
  std::unique_ptr<char[]> bytes;
  uint64_t size = 0;               // 0 once it is freed
  bool cached = false, open = false; // how the running kernel has used it
};

// A device address is an allocation's number and an offset. The host cannot
// follow it, and numbers are never used again.
constexpr int offsetBits = 40;
inline std::vector<Allocation> allocations(1);

// find returns the allocation that holds size bytes at address, if any does.
inline Allocation *find(uint64_t address, uint64_t size, char *&bytes) {
  const uint64_t number = address >> offsetBits, offset = address - (number << offsetBits);
  if (number >= allocations.size() || offset + size > allocations[number].size)
    return nullptr;
  bytes = allocations[number].bytes.get() + offset;
  return &allocations[number];
}

inline char *deviceBytes(uint64_t address, uint64_t size) {
  char *bytes = nullptr;
  require(find(address, size, bytes), invalidValue, "a copy is outside device memory");
  return bytes;
}

// kernelFault is set by a thread that does what a GPU may not. Fibers cannot
// throw, so it is raised when the block ends.
inline const char *kernelFault;

// Array is the checked twin of the one in kernels/device.h.
template <class T> struct Array {
  uint64_t address;

  T &operator[](long long i) const { return use(i, &Allocation::open); }
  T get(long long i) const { return use(i, &Allocation::cached); }

private:
  T &use(long long i, bool Allocation::*way) const {
    char *bytes;
    Allocation *allocation = find(address + i * sizeof(T), sizeof(T), bytes);
    if (!allocation) {
      static T nothing;
      kernelFault = "a kernel's access is out of bounds";
      return nothing = 0;
    }
    allocation->*way = true;
    return *reinterpret_cast<T *>(bytes);
  }
};
