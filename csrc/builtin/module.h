/* The kernels as a module that is linked into MicroPython, for `make uf2`. It takes the place of
 * natmod/module.h, and the same lines are written against it.
 */
#ifndef ECGCART_BUILTIN_MODULE_H
#define ECGCART_BUILTIN_MODULE_H

#include "py/runtime.h"

#include "builtin/octets.h"
#include "natmod/binding.h"

#define CALLED_FROM_VIPER 1 /* which passes a pointer on as its address */

/* The names are interned at import, since the interpreter was compiled without them. */
#define EXPORT(qstr, name) export_kernel(#name, &bound_##name)

void export_kernel(const char *name, const mp_obj_fun_builtin_var_t *function);

#endif
