"""Tools for developers and researchers. Run each from the root, as in: python -m scripts.benchmark"""
