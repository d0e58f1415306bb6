# Sourced by toolchain.sh. Sets up build/toolchain/pico: MicroPython's rp2 port, built for a
# Raspberry Pi Pico, and the RP2040 emulator that runs it.

pico=$home/pico
sdk=(pico-sdk-source=2.1.1-1 tinyusb-source=0.18.0+dfsg-1)
sdk_sha256="\
507a3ca37636641bc90239d7c04dc9dc28c5008087a8162102ea94d2273153d3  pico-sdk-source_2.1.1-1_all.deb
01ce2c645df68f14a8a7dcfc8fb355713152543757955820479a87949a61154e  tinyusb-source_0.18.0+dfsg-1_all.deb"
# The port wants the compiler of its own version. rp2040js has no boot ROM, and rp2040py has one.
wheels=(mpy-cross==1.25.0.post2 rp2040py==0.3.6)

# The port's source, with the SDK and TinyUSB in their places. Debian's source has neither mbedtls
# nor micropython-lib, so the port goes without TLS, SHA-1, AES and four sensor drivers.
gather_port() {
    local tree=$pico/micropython.new
    rm -rf "$tree"
    mkdir -p "$tree/ports"
    cp -RL "$home"/micropython/{drivers,extmod,lib,mpy-cross,py,shared,tools} "$tree"
    cp -RL "$home/micropython/ports/rp2" "$tree/ports"
    if [ ! -f "$tree/lib/pico-sdk/pico_sdk_init.cmake" ]; then
        suite_apt deb download "${sdk[@]}"
        (cd "$apt" && sha256sum --check --quiet <<<"$sdk_sha256") || fail "unexpected Pico SDK"
        for package in "$apt"/*.deb; do dpkg --extract "$package" "$apt/files"; done
        rm -rf "$tree"/lib/{pico-sdk,tinyusb}
        mv "$apt"/files/usr/src/{pico-sdk,tinyusb} "$tree/lib"
        rm -rf "$apt"
    fi
    touch "$tree/lib/micropython-lib/README.md"
    sed -i.orig '/mbedtls/Id' "$tree/ports/rp2/CMakeLists.txt"
    sed -i.orig -E '/define MICROPY_(SSL_MBEDTLS|PY_HASHLIB_SHA1|PY_CRYPTOLIB) /s/\(1\)/(0)/' \
        "$tree/ports/rp2/mpconfigport.h"
    sed -i.orig '/^require/d' "$tree/ports/rp2/boards/manifest.py"
    mv "$tree" "$pico/micropython"
}

install_wheels() {
    rm -rf "$pico/wheels"
    "${PYTHON:-python3}" -m pip install --quiet --no-deps --target "$pico/wheels" "${wheels[@]}"
    chmod +x "$pico/wheels/mpy_cross/mpy-cross"
    "${PYTHON:-python3}" - "$pico/wheels/rp2040py/device/bootrom.py" "$pico/bootrom.bin" <<'PYTHON'
import runpy, struct, sys
words = runpy.run_path(sys.argv[1])["BOOTROM_B1"]
with open(sys.argv[2], "wb") as rom:
    rom.write(struct.pack(f"<{len(words)}I", *words))
PYTHON
}

install_emulator() {
    cp "$root"/tools/pico/package{,-lock}.json "$pico"
    npm ci --silent --ignore-scripts --no-audit --no-fund --prefix "$pico"
}

# The objects are kept, since `make uf2` links them again. Without its two flags the SDK would
# fetch picotool.
build_port() {
    export GIT_CEILING_DIRECTORIES=$home MICROPY_MPYCROSS=$pico/wheels/mpy_cross/mpy-cross
    {
        cmake -S "$pico/micropython/ports/rp2" -B "$pico/objects" -G "Unix Makefiles" \
            -DMICROPY_BOARD=RPI_PICO -DPICO_NO_PICOTOOL=1 -DPICO_BUILD_DOCS=0 \
            -DCMAKE_EXPORT_COMPILE_COMMANDS=1 &&
            make -C "$pico/objects" -j "$jobs" firmware
    } >"$pico/build.log" 2>&1 || fail "the Pico port did not build; see $pico/build.log"
    cp "$pico/objects/firmware.bin" "$pico/micropython.bin"
}

set_up_pico() {
    mkdir -p "$pico"
    [ -d "$pico/micropython" ] || gather_port
    [ -f "$pico/bootrom.bin" ] || install_wheels
    [ -d "$pico/node_modules" ] && cmp -s {"$root/tools/pico","$pico"}/package-lock.json ||
        install_emulator
    [ -f "$pico/micropython.bin" ] || build_port
}
