"""How scores change with the lag order and with lam. Imports no other topic."""
