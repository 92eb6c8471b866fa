#include "cache/modules.h"

#include "base/buffer.h"
#include "base/internals.h"

#include <dlfcn.h>
#include <stdlib.h>

static void load_from(librdf_world *world, span dir, const char *type)
{
    buffer path = {0};
    buffer_printf(&path, "%.*s/librdf_storage_%s.so", (int)dir.size, dir.data, type);
    // The world keeps pointers into the module, so it is never unloaded.
    void *module = path.failed ? NULL : dlopen(buffer_text(&path), RTLD_LAZY | RTLD_NODELETE);
    buffer_free(&path);
    if (!module)
        return;
    librdf_storage_module_register_function enter;
    *(void **)&enter = dlsym(module, "librdf_storage_module_register_factory");
    if (enter)
        enter(world);
    (void)dlclose(module);
}

librdf_storage_factory *modules_find_backend(librdf_world *world, const char *type, problem *why)
{
    librdf_storage_factory *factory = librdf_get_storage_factory(world, type);
    bool is_a_name = !type[strspn(type, "abcdefghijklmnopqrstuvwxyz0123456789_-")];
    const char *listed = secure_getenv("REDLAND_MODULE_PATH");
    buffer dirs = {0};
    buffer_printf(&dirs, "%s:%s", listed ? listed : "", REDLAND_MODULE_DIR);
    for (const char *dir = buffer_text(&dirs); !factory && is_a_name && *dir; dir += *dir == ':') {
        size_t size = strcspn(dir, ":");
        if (size)
            load_from(world, (span){dir, size}, type);
        factory = librdf_get_storage_factory(world, type);
        dir += size;
    }
    buffer_clear(&dirs);
    const char *name;
    for (unsigned i = 0; !factory && librdf_storage_enumerate(world, i, &name, NULL) == 0; i++)
        if (strcmp(name, "cache") != 0)
            buffer_printf(&dirs, " %s", name);
    if (!factory)
        problem_set(why, "backend '%s' is not a Redland storage type; install it or use one of:%s",
                    type, buffer_text(&dirs));
    buffer_free(&dirs);
    return factory;
}
