// A way to stop long work from outside, without a parameter on every function between.
#pragma once

namespace gravreg {

class Watcher {
public:
    /// Called before each task of a parallel loop, on the thread that runs it. Throwing ends the work.
    virtual void check() = 0;

protected:
    ~Watcher() = default;
};

/// While it lives, `watcher` sees the loops that this thread starts, and the loops inside those. It may be null.
class Watch {
public:
    explicit Watch(Watcher* watcher) : outer_(current_) { current_ = watcher; }
    ~Watch() { current_ = outer_; }
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;

    static Watcher* current() { return current_; }

private:
    static inline thread_local Watcher* current_ = nullptr;
    Watcher* outer_;
};

}  // namespace gravreg
