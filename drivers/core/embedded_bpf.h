/* A BPF object that travels inside the program. */
#pragma once

#include <bpf/libbpf.h>

/* Defines open_NAME(), which gives NULL with errno. libbpf's messages would bypass the log. */
#define EMBED_BPF_OBJECT(name, file)                                                          \
	asm(".pushsection .rodata\n"                                                          \
	    ".balign 8\n" #name "_start: .incbin \"" file "\"\n" #name "_end:\n"              \
	    ".popsection");                                                                   \
	extern const char name##_start[] __attribute__((visibility("hidden")));               \
	extern const char name##_end[] __attribute__((visibility("hidden")));                 \
                                                                                              \
	static struct bpf_object *open_##name(void)                                           \
	{                                                                                     \
		libbpf_set_print(NULL);                                                       \
		return bpf_object__open_mem(                                                  \
			name##_start, (uintptr_t)name##_end - (uintptr_t)name##_start, NULL); \
	}
