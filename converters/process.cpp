#include "converters/process.h"

#include <fcntl.h>
#include <sched.h>
#include <seccomp.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <sstream>

namespace receiptd::converters {
namespace {

/// These are names, because each architecture has only some of them.
constexpr const char* kHarmlessCalls =
    "read readv pread64 write writev close lseek _llseek poll ppoll eventfd2 getdents getdents64 getcwd "
    "stat stat64 lstat lstat64 fstat fstat64 newfstatat fstatat64 statx statfs statfs64 fstatfs fstatfs64 "
    "access faccessat faccessat2 readlink readlinkat fadvise64 fadvise64_64 "
    "brk mmap mmap2 munmap mremap mprotect madvise futex futex_time64 set_robust_list rseq "
    "sched_yield sched_getaffinity nanosleep clock_nanosleep clock_nanosleep_time64 "
    "clock_gettime clock_gettime64 gettimeofday time getrandom uname sysinfo "
    "getpid gettid getuid getuid32 geteuid geteuid32 getgid getgid32 getegid getegid32 "
    "rt_sigaction rt_sigprocmask rt_sigreturn sigreturn sigaltstack restart_syscall exit exit_group";

bool confine() {
  // With this error the C library falls back from `clone3`, whose flags a filter cannot see, to `clone`.
  scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ERRNO(ENOSYS));
  if (!filter) return false;
  const auto allow_if = [&](int call, unsigned argument, scmp_datum_t mask, scmp_datum_t value) {
    const scmp_arg_cmp condition{argument, SCMP_CMP_MASKED_EQ, mask, value};
    seccomp_rule_add_array(filter, SCMP_ACT_ALLOW, call, 1, &condition);
  };
  std::istringstream names(kHarmlessCalls);
  for (std::string name; names >> name;)
    seccomp_rule_add_array(filter, SCMP_ACT_ALLOW, seccomp_syscall_resolve_name(name.c_str()), 0, nullptr);
  constexpr scmp_datum_t kChanging = O_ACCMODE | O_CREAT | O_TRUNC;
  allow_if(SCMP_SYS(open), 1, kChanging, O_RDONLY);
  allow_if(SCMP_SYS(openat), 2, kChanging, O_RDONLY);
  allow_if(SCMP_SYS(clone), 0, CLONE_THREAD, CLONE_THREAD);
  // `abort` signals the process itself.
  allow_if(SCMP_SYS(tgkill), 0, UINT32_MAX, getpid());
  const bool loaded = seccomp_load(filter) == 0;
  seccomp_release(filter);
  return loaded;
}

}  // namespace

void give_up(Outcome outcome, const std::string& reason) {
  std::fprintf(stderr, "%s\n", reason.c_str());
  _exit(static_cast<int>(outcome));
}

std::string confine_and_read() {
  if (!confine()) give_up(Outcome::failed, "the kernel does not let it filter its system calls (seccomp)");
  std::string input;
  std::array<char, 65536> buffer{};
  while (const size_t count = std::fread(buffer.data(), 1, buffer.size(), stdin)) input.append(buffer.data(), count);
  return input;
}

}  // namespace receiptd::converters
