// Only LLVM's own passes can split a coroutine.
#include <coroutine>
#include <cstdio>

struct Task {
  struct promise_type {
    Task get_return_object() { return {}; }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() { std::puts("returned"); }
    void unhandled_exception() {}
  };
};

Task task() { co_return; }

int main() { task(); }
