#include "base/thread_pool.hpp"

#include <exception>
#include <system_error>
#include <utility>

namespace specrank {

using Clock = std::chrono::steady_clock;

struct ThreadPool::Job {
  std::function<void(Index)> task;
  Index count = 0;
  std::atomic<Index> next{0}, finished{0};
  std::exception_ptr error;

  // Keeps the first exception, and tells the other threads to give up.
  template <class Action>
  void attempt(ThreadPool& pool, const Action& action) {
    try {
      action();
    } catch (...) {
      if (!pool.failed_.exchange(true)) error = std::current_exception();
      finished += std::max<Index>(0, count - next.exchange(count));  // those never started
    }
  }

  void work(ThreadPool& pool) {
    for (Index i; (i = next++) < count; ++finished) {
      attempt(pool, [&] {
        task(i);
        pool.poll();
      });
    }
  }
};

ThreadPool::ThreadPool(int threads, std::function<void()> interrupt)
    : threads_(threads), interrupt_(std::move(interrupt)) {
  require(threads >= 1, "the number of threads must be at least 1");
}

ThreadPool::~ThreadPool() {
  if (workers_.empty()) return;
  {
    const std::lock_guard lock(mutex_);
    job_ = nullptr;
    ++generation_;
  }
  posted_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

void ThreadPool::poll() {
  struct Abandoned {};  // never leaves Job::attempt
  if (failed_) throw Abandoned{};
  if (!interrupt_ || std::this_thread::get_id() != owner_ || Clock::now() < next_poll_) return;
  if (next_poll_ != Clock::time_point{}) interrupt_();  // a short call never pays for it
  next_poll_ = Clock::now() + std::chrono::milliseconds(50);
}

void ThreadPool::share(Index count, std::function<void(Index)> task) {
  const auto job = std::make_shared<Job>();
  job->task = std::move(task);
  job->count = count;
  {
    const std::lock_guard lock(mutex_);
    job_ = job;
    ++generation_;
  }
  posted_.notify_all();
  try {
    while (Index(workers_.size()) + 1 < std::min<Index>(threads_, count)) {
      workers_.emplace_back([this] { serve(); });
    }
  } catch (const std::system_error&) {
    threads_ = int(workers_.size()) + 1;  // the system has no more threads; the answer is the same
  }
  job->work(*this);
  while (job->finished < count) {
    if (!failed_) job->attempt(*this, [this] { poll(); });
    std::this_thread::yield();
  }
  failed_ = false;
  if (job->error) std::rethrow_exception(std::exchange(job->error, nullptr));
}

void ThreadPool::serve() {
  for (std::uint64_t seen = 0;;) {
    // A solver posts jobs in quick succession, and waking a sleeper takes longer than many of them.
    const auto patience = Clock::now() + std::chrono::milliseconds(2);
    while (generation_ == seen && Clock::now() < patience) std::this_thread::yield();

    std::unique_lock lock(mutex_);
    posted_.wait(lock, [&] { return generation_ != seen; });
    seen = generation_;
    const std::shared_ptr<Job> job = job_;
    lock.unlock();
    if (!job) return;
    job->work(*this);
  }
}

}  // namespace specrank
