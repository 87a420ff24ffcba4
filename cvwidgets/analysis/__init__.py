"""The public calls, a module each. Input is checked and converted here, once."""
