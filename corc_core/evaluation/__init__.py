"""The one judge of routes: every rule and cost, written plainly and apart from the kernels."""
