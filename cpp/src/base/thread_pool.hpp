// Threads that live for one call, so that none is left running when the process forks.
//
// Work is cut into tasks that depend on the problem alone, and partial sums are added in task
// order. Results are therefore identical for every number of threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "base/types.hpp"

namespace specrank {

class ThreadPool {
 public:
  // `interrupt` is called now and then on the constructing thread, and throws to stop the work.
  explicit ThreadPool(int threads = 1, std::function<void()> interrupt = {});
  ~ThreadPool();

  // Calls task(0), ..., task(count - 1), and rethrows the first exception.
  template <class Task>
  void run(Index count, const Task& task) {
    if (count > 1 && threads_ > 1) return share(count, std::cref(task));
    for (Index i = 0; i < count; ++i) {
      task(i);
      if (count > 1 || ++short_tasks_ % 64 == 0) poll();
    }
  }

  // Calls body(begin, length) on consecutive pieces of [0, size).
  template <class Body>
  void split(Index size, Index piece, const Body& body) {
    run((size + piece - 1) / piece,
        [&](Index i) { body(i * piece, std::min(piece, size - i * piece)); });
  }

  // The ordered sum of body(begin, length) over the same pieces; `size` must be positive.
  template <class T, class Body>
  T sum(Index size, Index piece, const Body& body) {
    if (size <= piece) return body(0, size);
    std::vector<T> parts((size + piece - 1) / piece);
    split(size, piece,
          [&](Index begin, Index length) { parts[begin / piece] = body(begin, length); });
    for (std::size_t i = 1; i < parts.size(); ++i) parts[0] += parts[i];
    return std::move(parts[0]);
  }

  // Throws if the work should stop. A long task calls this now and then, on whichever thread.
  void poll();

 private:
  struct Job;
  void share(Index count, std::function<void(Index)> task);
  void serve();

  int threads_;
  std::function<void()> interrupt_;
  std::chrono::steady_clock::time_point next_poll_{};
  unsigned short_tasks_ = 0;
  std::thread::id owner_ = std::this_thread::get_id();
  std::atomic<bool> failed_{false};  // a task of the current job has thrown

  std::vector<std::thread> workers_;
  std::mutex mutex_;
  std::condition_variable posted_;
  std::shared_ptr<Job> job_;  // null tells the workers to leave
  std::atomic<std::uint64_t> generation_{0};
};

}  // namespace specrank
