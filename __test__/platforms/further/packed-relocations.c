// Preloaded, applies the packed relocations (DT_RELR) of Alpine's libstdc++ and libgcc_s, which Node needs.
// musl does this itself from 1.2.4 on, and Debian 12 has 1.2.3.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>

enum { RELR_SIZE = 35, RELR = 36, PAGE = 4096 };

static size_t dynamic(struct dl_phdr_info *file, int wanted) {
  for (int i = 0; i < file->dlpi_phnum; i++) {
    if (file->dlpi_phdr[i].p_type != PT_DYNAMIC) continue;
    for (Elf64_Dyn *tag = (void *)(file->dlpi_addr + file->dlpi_phdr[i].p_vaddr); tag->d_tag; tag++)
      if (tag->d_tag == wanted) return tag->d_un.d_val;
  }
  return 0;
}

static void *writable(void *start, size_t size) {
  mprotect((void *)((size_t)start & -PAGE), (size_t)start % PAGE + size, PROT_READ | PROT_WRITE);
  return start;
}

// An even entry is an address, and an odd one a bitmap of the next 63 words.
static int relocate(struct dl_phdr_info *file, size_t size, void *unused) {
  size_t base = file->dlpi_addr, *entries = (size_t *)(base + dynamic(file, RELR)), *next = 0;
  for (size_t i = 0; i < dynamic(file, RELR_SIZE) / sizeof *entries; i++) {
    if (entries[i] % 2 == 0) {
      next = (size_t *)(base + entries[i]);
      *(size_t *)writable(next++, sizeof *next) += base;
      continue;
    }
    for (int bit = 1; bit < 64; bit++, next++)
      if (entries[i] >> bit & 1) *(size_t *)writable(next, sizeof *next) += base;
  }
  return 0;
}

// The program, which comes first, took its copies of C++'s type tables before they were relocated.
static int copy_again(struct dl_phdr_info *file, size_t size, void *unused) {
  char *base = (char *)file->dlpi_addr;
  Elf64_Rela *entries = (void *)(base + dynamic(file, DT_RELA));
  for (size_t i = 0, count = dynamic(file, DT_RELASZ) / sizeof *entries; i < count; i++) {
    if (ELF64_R_TYPE(entries[i].r_info) != R_X86_64_COPY) continue;
    Elf64_Sym *symbol = (Elf64_Sym *)(base + dynamic(file, DT_SYMTAB)) + ELF64_R_SYM(entries[i].r_info);
    char *name = base + dynamic(file, DT_STRTAB) + symbol->st_name;
    if (strncmp(name, "_ZT", 3) == 0)
      memcpy(writable(base + entries[i].r_offset, symbol->st_size), dlsym(RTLD_NEXT, name), symbol->st_size);
  }
  return 1;
}

__attribute__((constructor)) static void start(void) {
  dl_iterate_phdr(relocate, 0);
  dl_iterate_phdr(copy_again, 0);
}
