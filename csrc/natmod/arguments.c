#include MODULE_H

/* As in viper, nothing checks a buffer's length or element type: the core owns them all. */
void unpack(size_t count, const mp_obj_t *args, uint32_t pointers, argument_t *out) {
    for (const mp_obj_t *stop = args + count; args < stop; args++, out++, pointers >>= 1) {
        if (pointers & 1 && CALLED_FROM_VIPER && mp_obj_is_small_int(*args)) {
            out->pointer = (void *)MP_OBJ_SMALL_INT_VALUE(*args);
        } else if (pointers & 1) {
            mp_buffer_info_t view;
            mp_get_buffer_raise(*args, &view, MP_BUFFER_READ);
            out->pointer = view.buf;
        } else if (mp_obj_is_small_int(*args)) {
            out->integer = (int32_t)MP_OBJ_SMALL_INT_VALUE(*args);
        } else {
            out->integer = (int32_t)mp_obj_get_int(*args);
        }
    }
}
