/* The module `hostio`: a script's data channel to the host, and its instruments.
 * Only `load` and `Meter` allocate. host/ecgcart/mpy/onboard/hostio.py is its twin.
 */

#include "py/mperrno.h"
#include "py/mphal.h"
#include "py/runtime.h"

#define COUNT_MASK ((1u << 30) - 1) /* keeps a count within a small integer */

extern const mp_obj_type_t meter_type;

static int open_or_raise(const char *name, enum semihost_mode mode) {
    int file = semihost_open(name, mode);
    if (file < 0) {
        mp_raise_OSError(MP_ENOENT);
    }
    return file;
}

/* readinto(buffer): fills it unless the input ends, and returns the bytes read. */
static mp_obj_t readinto(mp_obj_t buffer) {
    static int input;
    mp_buffer_info_t view;
    mp_get_buffer_raise(buffer, &view, MP_BUFFER_WRITE);
    input = input ? input : open_or_raise("input", SEMIHOST_READ);
    return MP_OBJ_NEW_SMALL_INT(semihost_read(input, view.buf, view.len));
}
static MP_DEFINE_CONST_FUN_OBJ_1(readinto_obj, readinto);

/* write(buffer, size): sends the first `size` bytes. */
static mp_obj_t write(mp_obj_t buffer, mp_obj_t size) {
    static int output;
    mp_buffer_info_t view;
    mp_get_buffer_raise(buffer, &view, MP_BUFFER_READ);
    size_t bytes = MIN((size_t)mp_obj_get_int(size), view.len);
    output = output ? output : open_or_raise("output", SEMIHOST_WRITE);
    if (semihost_write(output, view.buf, bytes) != bytes) {
        mp_raise_OSError(MP_EIO);
    }
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_2(write_obj, write);

/* load(name): the bytes of a file in QEMU's working folder. */
mp_obj_t hostio_load(mp_obj_t name) {
    int file = open_or_raise(mp_obj_str_get_str(name), SEMIHOST_READ);
    vstr_t content;
    vstr_init_len(&content, semihost_length(file));
    content.len = semihost_read(file, content.buf, content.len);
    semihost_close(file);
    return mp_obj_new_bytes_from_vstr(&content);
}
static MP_DEFINE_CONST_FUN_OBJ_1(load_obj, hostio_load);

/* instructions(): those executed so far, less the meters' own, modulo 2**30. */
static mp_obj_t instructions(void) {
    return MP_OBJ_NEW_SMALL_INT((clock_instructions() - meter_overhead) & COUNT_MASK);
}
static MP_DEFINE_CONST_FUN_OBJ_0(instructions_obj, instructions);

/* stack_peak(): the deepest that the C stack has been since the last call, in bytes. */
static mp_obj_t stack_peak(void) {
    uint32_t bytes = stack_peak_bytes();
    stack_paint();
    return MP_OBJ_NEW_SMALL_INT(bytes);
}
static MP_DEFINE_CONST_FUN_OBJ_0(stack_peak_obj, stack_peak);

static const mp_rom_map_elem_t members[] = {
    {MP_ROM_QSTR(MP_QSTR_instructions), MP_ROM_PTR(&instructions_obj)},
    {MP_ROM_QSTR(MP_QSTR_readinto), MP_ROM_PTR(&readinto_obj)},
    {MP_ROM_QSTR(MP_QSTR_write), MP_ROM_PTR(&write_obj)},
    {MP_ROM_QSTR(MP_QSTR_load), MP_ROM_PTR(&load_obj)},
    {MP_ROM_QSTR(MP_QSTR_stack_peak), MP_ROM_PTR(&stack_peak_obj)},
    {MP_ROM_QSTR(MP_QSTR_Meter), MP_ROM_PTR(&meter_type)},
};
static MP_DEFINE_CONST_DICT(globals, members);

const mp_obj_module_t hostio_module = {{&mp_type_module}, (mp_obj_dict_t *)&globals};
MP_REGISTER_MODULE(MP_QSTR_hostio, hostio_module);
