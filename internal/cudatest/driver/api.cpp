// A stand-in for libcuda.so.1: the part of the driver API that package cuda
// calls, with the signatures of cuda.h, and a few functions for tests.
#include <cstdlib>

#include "state.h"

#pragma GCC visibility push(default)
extern "C" {

int cuGetErrorName(int result, const char **name) {
  static const std::map<int, const char *> names = {
      {invalidValue, "CUDA_ERROR_INVALID_VALUE"},
      {outOfMemory, "CUDA_ERROR_OUT_OF_MEMORY"},
      {notInitialized, "CUDA_ERROR_NOT_INITIALIZED"},
      {noDevice, "CUDA_ERROR_NO_DEVICE"},
      {invalidDevice, "CUDA_ERROR_INVALID_DEVICE"},
      {invalidContext, "CUDA_ERROR_INVALID_CONTEXT"},
      {invalidPTX, "CUDA_ERROR_INVALID_PTX"},
      {invalidHandle, "CUDA_ERROR_INVALID_HANDLE"},
      {notFound, "CUDA_ERROR_NOT_FOUND"},
      {illegalAddress, "CUDA_ERROR_ILLEGAL_ADDRESS"},
      {launchOutOfResources, "CUDA_ERROR_LAUNCH_OUT_OF_RESOURCES"},
      {launchFailed, "CUDA_ERROR_LAUNCH_FAILED"},
  };
  *name = names.count(result) ? names.at(result) : nullptr;
  return *name ? 0 : invalidValue;
}

int cuInit(unsigned flags) {
  return enter(__func__, Needs::nothing, Failing::skips, [&] {
    require(flags == 0, invalidValue, "flags must be 0");
    if (const char *visible = std::getenv("CUDA_VISIBLE_DEVICES"); visible && std::strcmp(visible, "-1") == 0)
      throw Error{noDevice, ""};
    initialized = true;
  });
}

int cuDeviceGetCount(int *count) {
  return enter(__func__, Needs::init, Failing::skips, [&] { *count = !settings.noDevices; });
}

// The handle differs from the ordinal, so that one cannot pass for the other.
constexpr int theDevice = 7;
static void checkDevice(int device) { require(device == theDevice, invalidDevice, "the device is unknown"); }

int cuDeviceGet(int *device, int ordinal) {
  return enter(__func__, Needs::init, Failing::skips, [&] {
    require(ordinal == 0 && !settings.noDevices, invalidDevice, "there is no such device");
    *device = theDevice;
  });
}

int cuDeviceGetAttribute(int *value, int attribute, int device) {
  return enter(__func__, Needs::init, Failing::skips, [&] {
    enum { major = 75, minor = 76 };
    checkDevice(device);
    require(attribute == major || attribute == minor, invalidValue, "the attribute is unknown");
    *value = attribute == minor ? 0 : settings.major ? settings.major : 6;
  });
}

int cuDevicePrimaryCtxRetain(void **handle, int device) {
  return enter(__func__, Needs::init, Failing::skips, [&] {
    checkDevice(device);
    context.users++;
    *handle = &context;
  });
}

int cuDevicePrimaryCtxRelease_v2(int device) {
  return enter(__func__, Needs::init, Failing::works, [&] {
    checkDevice(device);
    require(context.users > 0, invalidContext, "the context is not retained");
    if (--context.users == 0) {
      counts.abandoned += context.objects();
      for (size_t i = context.firstAllocation; i < allocations.size(); i++)
        allocations[i] = {};
      context = {};
    }
  });
}

int cuCtxPushCurrent_v2(void *handle) {
  return enter(__func__, Needs::init, Failing::skips, [&] {
    require(handle == &context && context.users > 0, invalidContext, "the context is not retained");
    threadPushes++, pushes++;
  });
}

int cuCtxPopCurrent_v2(void **handle) {
  return enter(__func__, Needs::init, Failing::works, [&] {
    require(threadPushes > 0, invalidContext, "no context is current on this thread");
    threadPushes--, pushes--;
    *handle = &context;
  });
}

int cuModuleLoadData(void **module, const void *image) {
  return enter(__func__, Needs::context, Failing::skips,
               [&] { *module = context.modules.add(parseModule(static_cast<const char *>(image))); });
}

int cuModuleGetFunction(void **function, void *handle, const char *name) {
  return enter(__func__, Needs::context, Failing::skips, [&] {
    Module &module = context.modules.get(handle);
    require(module.count(name), notFound, "the PTX has no entry of that name");
    *function = &module.at(name);
  });
}

int cuModuleUnload(void *module) {
  return enter(__func__, Needs::context, Failing::works, [&] {
    context.modules.get(module);
    context.modules.erase(module);
  });
}

int cuStreamCreate(void **stream, unsigned flags) {
  return enter(__func__, Needs::context, Failing::skips, [&] {
    require(flags <= 1, invalidValue, "the flags are unknown");
    *stream = context.streams.add({});
  });
}

int cuStreamSynchronize(void *stream) {
  return enter(__func__, Needs::context, Failing::works, [&] { drain(context.streams.get(stream)); });
}

int cuStreamDestroy_v2(void *stream) {
  return enter(__func__, Needs::context, Failing::works, [&] {
    drain(context.streams.get(stream));
    context.streams.erase(stream);
  });
}

int cuMemAlloc_v2(uint64_t *address, size_t size) {
  return enter(__func__, Needs::context, Failing::skips, [&] {
    require(size > 0, invalidValue, "the size is 0");
    if (settings.memoryLimit && context.bytes + int64_t(size) > settings.memoryLimit)
      throw Error{outOfMemory, ""};
    *address = uint64_t(allocations.size()) << offsetBits;
    allocations.push_back({std::unique_ptr<char[]>(new char[size]), size});
    std::memset(allocations.back().bytes.get(), poison, size);
    context.buffers++, context.bytes += size, counts.allocations++;
  });
}

int cuMemFree_v2(uint64_t address) {
  return enter(__func__, Needs::context, Failing::works, [&] {
    char *bytes;
    Allocation *allocation = find(address, 1, bytes);
    require(allocation && bytes == allocation->bytes.get(), invalidValue, "the address is not an allocation's");
    context.buffers--, context.bytes -= allocation->size;
    *allocation = {};
  });
}

int cuMemAllocHost_v2(void **address, size_t size) {
  return enter(__func__, Needs::context, Failing::skips, [&] {
    std::vector<char> bytes(size, char(poison));
    *address = bytes.data();
    context.pinned[static_cast<char *>(*address)] = std::move(bytes);
  });
}

int cuMemFreeHost(void *address) {
  return enter(__func__, Needs::context, Failing::works, [&] {
    require(context.pinned.erase(static_cast<char *>(address)), invalidValue, "the address is not an allocation's");
  });
}

int cuMemcpyHtoDAsync_v2(uint64_t to, const void *from, size_t size, void *stream) {
  return enter(__func__, Needs::context, Failing::skips, [&] {
    context.streams.get(stream).push_back([=] { std::memcpy(deviceBytes(to, size), pinnedBytes(from, size), size); });
    counts.uploaded += size;
  });
}

int cuMemcpyDtoHAsync_v2(void *to, uint64_t from, size_t size, void *stream) {
  return enter(__func__, Needs::context, Failing::skips, [&] {
    // Until the copy is known to be done, its target may hold anything.
    std::memset(pinnedBytes(to, size), poison, size);
    context.streams.get(stream).push_back([=] { std::memcpy(pinnedBytes(to, size), deviceBytes(from, size), size); });
    counts.downloaded += size;
  });
}

int cuMemcpyDtoDAsync_v2(uint64_t to, uint64_t from, size_t size, void *stream) {
  return enter(__func__, Needs::context, Failing::skips, [&] {
    context.streams.get(stream).push_back([=] { std::memcpy(deviceBytes(to, size), deviceBytes(from, size), size); });
  });
}

static Function loadedFunction(void *handle) {
  for (const auto &module : context.modules)
    for (const auto &entry : *module.second)
      if (&entry.second == handle)
        return entry.second;
  throw Error{invalidHandle, "the function is unknown or unloaded"};
}

int cuLaunchKernel(void *function, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned blockX, unsigned blockY,
                   unsigned blockZ, unsigned sharedBytes, void *stream, void **parameters, void **extra) {
  return enter(__func__, Needs::context, Failing::skips, [&] {
    const Dim grid{gridX, gridY, gridZ}, block{blockX, blockY, blockZ};
    checkShape(loadedFunction(function), grid, block, sharedBytes);
    require(!parameters, invalidValue, "parameters must come in extra, where their size can be checked");
    const Args args = copyParameters(loadedFunction(function), extra);
    context.streams.get(stream).push_back(
        [=] { runGrid(loadedFunction(function).run, &args, grid, block, context.firstAllocation); });
    counts.launches++;
  });
}

// standinReset starts afresh, except for what is still held.
void standinReset(const Settings *next) {
  std::lock_guard lock(mutex);
  settings = *next, counts = {}, initialized = context.users > 0;
  mistakes.clear(), failedCall.clear();
}

void standinCounts(Counts *out) {
  std::lock_guard lock(mutex);
  *out = counts;
  out->live = context.users + context.objects() + pushes;
}

const char *standinMistakes() { return mistakes.c_str(); }
const char *standinFailedCall() { return failedCall.c_str(); }

} // extern "C"
#pragma GCC visibility pop
