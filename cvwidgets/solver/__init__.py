"""The PICOS models, the fast paths, and the choice between them: arrays in, checked arrays out."""
