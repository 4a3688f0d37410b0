"""The Python interface. `somabci/__init__.pyi` lists what is public; the commands call it."""
