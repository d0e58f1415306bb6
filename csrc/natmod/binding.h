/* The kernels as MicroPython functions. The build writes one BIND and one EXPORT line for each
 * prototype in kernels.h.
 */
#ifndef ECGCART_NATMOD_BINDING_H
#define ECGCART_NATMOD_BINDING_H

#include "kernels.h"

void *pointer(mp_obj_t buffer);
int32_t integer(mp_obj_t number);
void export_kernels(void);

#define BIND(name, count, result)                                                                  \
    static mp_obj_t call_##name(size_t n_args, const mp_obj_t *args) {                             \
        (void)n_args;                                                                              \
        return result;                                                                             \
    }                                                                                              \
    static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(bound_##name, count, count, call_##name)

#define BIND_INT(name, count, ...) BIND(name, count, mp_obj_new_int(name(__VA_ARGS__)))
#define BIND_VOID(name, count, ...) BIND(name, count, (name(__VA_ARGS__), mp_const_none))

#endif
