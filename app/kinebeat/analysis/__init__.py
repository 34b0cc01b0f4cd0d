"""Functions from arrays to arrays, one module per method; `pipeline` orders them."""
