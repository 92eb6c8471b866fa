// librdf_storage_cache.so: the entry point that Redland looks for, and nothing else.

#include <rdfcache/rdfcache.h>

#include <ltdl.h>
#include <string.h>

RDFCACHE_API void librdf_storage_module_register_factory(librdf_world *world);

/// Redland skips a module that libltdl already has open, so a second live world would get no
/// cache. libltdl knows a module by its file name alone: with that blanked, the next world gets a
/// handle of its own, and each world closes the one that it got.
static void let_other_worlds_load_us(void)
{
    lt_dlinterface_id all = lt_dlinterface_register("rdfcache", NULL);
    for (lt_dlhandle module = NULL; all && (module = lt_dlhandle_iterate(all, module));) {
        const lt_dlinfo *info = lt_dlgetinfo(module);
        if (info && info->filename && strstr(info->filename, "librdf_storage_cache."))
            info->filename[0] = '\0';
    }
    if (all)
        lt_dlinterface_free(all);
}

void librdf_storage_module_register_factory(librdf_world *world)
{
    let_other_worlds_load_us();
    // Redland logs a failure itself.
    (void)rdfcache_register(world);
}
