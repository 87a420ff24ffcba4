"""The Jupyter widgets. This is the only package that imports ipywidgets and bqplot."""
