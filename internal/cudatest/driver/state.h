// What the stand-in remembers, and the rules that all of its calls share.
#pragma once

#include <functional>
#include <mutex>

#include "module.h"

// Settings and Counts are laid out as in standin.go.
struct Settings {
  int64_t failCall, failResult;
  int64_t memoryLimit, major, noDevices;
};

struct Counts {
  int64_t calls, launches, allocations, uploaded, downloaded;
  int64_t live, abandoned;
};

// A Stream holds work until it is synchronised, the latest that a GPU may do it.
using Stream = std::vector<std::function<void()>>;

// Handles owns objects that the caller knows by address.
template <class T> struct Handles : std::map<void *, std::unique_ptr<T>> {
  void *add(T value) {
    auto owned = std::make_unique<T>(std::move(value));
    void *handle = owned.get();
    (*this)[handle] = std::move(owned);
    return handle;
  }
  T &get(void *handle) {
    require(this->count(handle), invalidHandle, "a handle is unknown or destroyed");
    return *this->at(handle);
  }
};

// A Context is the device's primary context, from its first retain to its last release.
struct Context {
  int64_t users = 0;
  int fault = 0; // once set, the result of all work in the context
  Handles<Module> modules;
  Handles<Stream> streams;
  std::map<char *, std::vector<char>> pinned;
  size_t firstAllocation = allocations.size();
  int64_t buffers = 0, bytes = 0;

  int64_t objects() const { return modules.size() + streams.size() + pinned.size() + buffers; }
};

inline std::mutex mutex;
inline Settings settings;
inline Counts counts;
inline std::string mistakes, failedCall;
inline bool initialized;
inline Context context;
inline int64_t pushes;                // not yet popped, on all threads
inline thread_local int threadPushes; // and on this one

// What a call needs, each including those before it.
enum class Needs { nothing, init, context };
// Whether a call still does its work when it is made to fail. Those that wait
// or let go do, so that a test sees whether everything was handed back.
enum class Failing { skips, works };

// enter runs the body of a driver call, and returns its CUresult.
template <class Body> int enter(const char *name, Needs needs, Failing failing, Body body) {
  std::lock_guard lock(mutex);
  const int injected = ++counts.calls == settings.failCall ? settings.failResult : 0;
  if (injected)
    failedCall = name;
  try {
    require(needs < Needs::init || initialized, notInitialized, "cuInit has not succeeded");
    if (needs == Needs::context) {
      require(threadPushes > 0 && context.users > 0, invalidContext, "no context is current on this thread");
      if (injected == launchFailed)
        context.fault = injected;
      if (context.fault)
        return context.fault;
    }
    if (!injected || failing == Failing::works)
      body();
    return injected;
  } catch (const Error &error) {
    if (!error.reason.empty())
      mistakes += std::string(name) + ": " + error.reason + "\n";
    if (error.result == illegalAddress)
      context.fault = error.result;
    return error.result;
  }
}

inline char *pinnedBytes(const void *address, size_t size) {
  char *bytes = static_cast<char *>(const_cast<void *>(address));
  auto block = context.pinned.upper_bound(bytes);
  require(block != context.pinned.begin() && (--block, bytes + size <= block->first + block->second.size()), invalidValue,
          "an asynchronous copy is outside page-locked memory");
  return bytes;
}

inline void drain(Stream &stream) {
  for (const auto &work : Stream(std::move(stream)))
    work();
}
