"""Road and rail energy models, speed profiles, and the table that names them."""
