"""Files that hold named variables or sheets: NumPy, MATLAB, HDF5, JSON and workbooks."""
