#include MODULE_H

/* As in viper, nothing checks a buffer's length or element type: the core owns them all. */
void *pointer(mp_obj_t buffer) {
    mp_buffer_info_t view;
    mp_get_buffer_raise(buffer, &view, MP_BUFFER_READ);
    return view.buf;
}

int32_t integer(mp_obj_t number) {
    if (mp_obj_is_small_int(number)) {
        return (int32_t)MP_OBJ_SMALL_INT_VALUE(number);
    }
    return (int32_t)mp_obj_get_int(number);
}
