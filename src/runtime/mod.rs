//! Values, the heap, bytecode, the virtual machine and its primitives.
