// Semihosting without a C library, whose streams would bring a heap.

#include "host.h"

enum { SYS_OPEN = 0x01, SYS_WRITE0 = 0x04, SYS_READ = 0x06, SYS_EXIT_EXTENDED = 0x20 };
enum { READ_BINARY = 1, APPLICATION_EXIT = 0x20026 };

// Its last character is the version of the files.
static const char SIGNATURE[8] = "nilasCM1";

static uintptr_t call(uintptr_t operation, const void *arguments) {
  register uintptr_t result __asm__("r0") = operation;
  register const void *block __asm__("r1") = arguments;
  __asm__ volatile("bkpt 0xab" : "+r"(result) : "r"(block) : "memory");
  return result;
}

static void print(const char *text) { call(SYS_WRITE0, text); }

host_file host_open(const char *name) {
  const uintptr_t arguments[] = {(uintptr_t)name, READ_BINARY, __builtin_strlen(name)};
  const host_file file = {name, call(SYS_OPEN, arguments)};
  if (file.handle == UINTPTR_MAX) host_fail(name, " cannot be opened");
  char signature[sizeof SIGNATURE];
  host_read(file, signature, sizeof signature);
  if (__builtin_memcmp(signature, SIGNATURE, sizeof signature) != 0) {
    host_fail(name, " was not written by this version of convert.py");
  }
  return file;
}

void host_read(host_file file, void *destination, size_t bytes) {
  const uintptr_t arguments[] = {file.handle, (uintptr_t)destination, bytes};
  if (call(SYS_READ, arguments) != 0) host_fail(file.name, " ends too soon");
}

void host_report(const char *name, int32_t value, int decimals) {
  char text[16] = {0}, *first = &text[sizeof text - 1];
  uint32_t digits = value < 0 ? -(uint32_t)value : (uint32_t)value;
  *--first = '\n';
  for (int place = 0; digits > 0 || place <= decimals; place++, digits /= 10) {
    if (place == decimals && place > 0) *--first = '.';
    *--first = '0' + digits % 10;
  }
  if (value < 0) *--first = '-';
  *--first = ' ';
  print(name);
  print(first);
}

void host_fail(const char *first, const char *second) {
  print("error: ");
  print(first);
  print(second);
  print("\n");
  host_exit(2);
}

void host_exit(int status) {
  const uintptr_t arguments[] = {APPLICATION_EXIT, status};
  for (;;) call(SYS_EXIT_EXTENDED, arguments);
}
