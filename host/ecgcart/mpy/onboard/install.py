"""Runs at each reset of the emulator. On the first, it formats the flash and copies files in."""

import flash
import hostio
import vfs


def install() -> None:
    vfs.VfsLfs2.mkfs(flash)
    disk = vfs.VfsLfs2(flash)
    folders = {""}
    for index, path in enumerate(hostio.load("flash.txt").decode().splitlines()):
        parts = path.split("/")
        for depth in range(1, len(parts)):
            folder = "/".join(parts[:depth])
            if folder not in folders:
                folders.add(folder)
                disk.mkdir(folder)
        with disk.open(path, "wb") as file:
            file.write(hostio.load(f"flash/{index}"))


try:
    vfs.VfsLfs2(flash)
except OSError:
    install()
