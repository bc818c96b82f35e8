"""What the compiled kernels share: above all a cache, so that few users ever wait for the compiler.

A kernel's machine code is one file. A bundle carries a file for each of a few kinds of processor, and any other
installation makes one for its own processor, in the user's cache. numba's own cache cannot do this: it is tied to the
program's place and file times, it does not notice damage, and it loads the whole compiler before it reads a file.

- `compiling.py`, `limits.py` and `memory.py`: what a kernel is written with.
- `source.py` and `loading.py`: how a kernel is described, and how it is had.
- `processors.py`: the kinds of processor, and which one suits this computer.
- `files.py`: where the files are, and whether one is whole and belongs to this program.
- `machine_code.py`: from numba to bytes and back.
- `background.py`: filling the cache from another process.
"""
