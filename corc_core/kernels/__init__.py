"""Compiled building blocks. All compiled code lives in folders named `kernels`: the cache watches those."""
