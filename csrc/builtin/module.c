#include <string.h>

#include "builtin/module.h"

#define MODULE_NAME "_ecgkernels"

static mp_obj_t module(void) {
    return mp_obj_new_module(qstr_from_str(MODULE_NAME)); /* or the one that is loaded */
}

void export_kernel(const char *name, const mp_obj_fun_builtin_var_t *function) {
    mp_store_attr(module(), qstr_from_str(name), MP_OBJ_FROM_PTR(function));
}

/* The linker's --wrap sends the search for a built-in module here. So the interpreter's objects
 * are those of the plain port, and a build takes seconds.
 */
mp_obj_t __real_mp_module_get_builtin(qstr name, bool extensible);

mp_obj_t __wrap_mp_module_get_builtin(qstr name, bool extensible) {
    if (strcmp(qstr_str(name), MODULE_NAME) != 0) {
        return __real_mp_module_get_builtin(name, extensible);
    }
    export_kernels();
    return module();
}
