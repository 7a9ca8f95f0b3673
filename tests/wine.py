"""Windows Python with the wheel installed, under Wine.

Needs micromamba and uv, and Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

# Wheels written in Rust need this function, which Wine 8 lacks.
RANDOM_BYTES = """
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return SystemFunction036(data, size); }
"""
RUNTIMES = "ucrtbase,vcruntime140,vcruntime140_1,msvcp140,msvcp140_1,msvcp140_2,msvcp140_atomic_wait"


def as_windows(path):
    return "Z:" + str(path).replace("/", "\\")


class Wine:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.python = self.folder / "winpy"
        self.environment = {name: os.environ[name] for name in ("PATH", "HOME")} | {
            "WINEPREFIX": str(self.folder / "prefix"),
            "WINEARCH": "win64",
            "WINEDEBUG": "-all",
            "WINEPATH": f"{as_windows(self.python)};{as_windows(self.python / 'Library/bin')}",
            "WINEDLLOVERRIDES": f"{RUNTIMES}=n,b;mscoree,mshtml,winedbg.exe=",
            "LANG": "C.UTF-8",
        }

    def set_up(self):
        platform = ["--platform", "win-64", "-c", "conda-forge"]
        subprocess.run(["micromamba", "create", "-qy", "-p", self.python, *platform, "python=3.12"], check=True)
        shutil.rmtree(self.python / "lib", ignore_errors=True)
        (self.python / "DLLs/_wmi.pyd").unlink()
        # Wine's services would keep a pipe open.
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        for command in (["wineboot", "-i"], ["wine", "winecfg", "-v", "win10"]):
            subprocess.run(command, env=self.environment, check=True, **quiet)
        library = self.folder / "prefix/drive_c/windows/system32/bcryptprimitives.dll"
        compiler = ["x86_64-w64-mingw32-gcc", "-shared", "-xc", "-", "-o", library, "-ladvapi32"]
        subprocess.run(compiler, input=RANDOM_BYTES, text=True, check=True)

    def install(self, root):
        subprocess.run([sys.executable, "-m", "build", "-wn", "-o", self.folder, root], check=True, capture_output=True)
        platform = ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", "3.12"]
        target = ["--target", self.python / "Lib/site-packages", "--reinstall-package", "wipass"]
        wheel = next(self.folder.glob("*.whl"))
        subprocess.run(["uv", "pip", "install", "-q", "--only-binary", ":all:", *platform, *target, wheel], check=True)

    def run(self, *arguments):
        """Python needs a pipe on each stream."""
        subprocess.run(
            ["wineserver", "-p30"], env=self.environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        subprocess.run(["wineboot"], env=self.environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        command = ["wine", self.python / "python.exe", *map(str, arguments)]
        return subprocess.run(command, env=self.environment, input="", capture_output=True, text=True, errors="replace")
