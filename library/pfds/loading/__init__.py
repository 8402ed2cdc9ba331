"""How the library's modules are loaded: on demand, and under the paths of earlier releases."""
