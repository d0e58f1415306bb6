/* The kernels as a MicroPython native module. */
#ifndef ECGCART_NATMOD_MODULE_H
#define ECGCART_NATMOD_MODULE_H

#include "py/dynruntime.h"

#include "natmod/binding.h"

#define CALLED_FROM_VIPER 0
#define EXPORT(qstr, name) mp_store_global(qstr, MP_OBJ_FROM_PTR(&bound_##name))

#endif
