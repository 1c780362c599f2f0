/* Preloaded, it makes a look-up as slow as a dead first name server does, and finds loopback. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <netdb.h>
#include <stdio.h>
#include <unistd.h>

int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
                struct addrinfo **found) {
    __typeof__(getaddrinfo) *real = dlsym(RTLD_NEXT, "getaddrinfo");
    fprintf(stderr, "slowly looking up %s\n", name);
    sleep(6);
    return real("127.0.0.1", service, hints, found);
}
