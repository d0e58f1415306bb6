/* The kernels as MicroPython functions. The build writes one BIND and one EXPORT line for each
 * prototype in kernels.h.
 */
#ifndef ECGCART_NATMOD_BINDING_H
#define ECGCART_NATMOD_BINDING_H

#include "kernels.h"

typedef union {
    void *pointer;
    int32_t integer;
} argument_t;

void unpack(size_t count, const mp_obj_t *args, uint32_t pointers, argument_t *out);
void export_kernels(void);

/* Bit k of `pointers` says that argument k is a buffer. */
#define BIND(name, count, pointers, result)                                                        \
    static mp_obj_t call_##name(size_t n_args, const mp_obj_t *args) {                             \
        argument_t given[count];                                                                   \
        unpack(n_args, args, pointers, given);                                                     \
        return result;                                                                             \
    }                                                                                              \
    static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(bound_##name, count, count, call_##name)

#define BIND_INT(name, count, pointers, ...)                                                       \
    BIND(name, count, pointers, mp_obj_new_int(name(__VA_ARGS__)))
#define BIND_VOID(name, count, pointers, ...)                                                      \
    BIND(name, count, pointers, (name(__VA_ARGS__), mp_const_none))

#endif
