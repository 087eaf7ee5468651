/* Preloaded, this makes the last part of a path find a file of any letter case, as on macOS and Windows. */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* The path as the folder spells it, in `found`; or as it was given if there is no such file. */
static const char *existing(const char *volatile path, char *found) {
    const char *slash = path ? strrchr(path, '/') : NULL;
    if (!slash) return path;
    int length = snprintf(found, PATH_MAX, "%.*s", (int)(slash + 1 - path), path);
    DIR *folder = opendir(found);
    if (!folder) return path;
    struct dirent *entry = readdir(folder);
    while (entry && strcasecmp(entry->d_name, slash + 1) != 0) entry = readdir(folder);
    snprintf(found + length, PATH_MAX - length, "%s", entry ? entry->d_name : slash + 1);
    closedir(folder);
    return found;
}

#define NEXT(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define SPELT(path) existing(path, (char[PATH_MAX]){0})

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = va_arg(rest, int);
    va_end(rest);
    return NEXT(open64)(SPELT(path), flags, mode);
}

int statx(int at, const char *path, int flags, unsigned mask, struct statx *about) {
    return NEXT(statx)(at, SPELT(path), flags, mask, about);
}

int linkat(int from_at, const char *from, int to_at, const char *to, int flags) {
    return NEXT(linkat)(from_at, SPELT(from), to_at, SPELT(to), flags);
}

int rename(const char *from, const char *to) { return NEXT(rename)(SPELT(from), SPELT(to)); }

int renameat(int from_at, const char *from, int to_at, const char *to) {
    return NEXT(renameat)(from_at, SPELT(from), to_at, SPELT(to));
}

int unlink(const char *path) { return NEXT(unlink)(SPELT(path)); }
