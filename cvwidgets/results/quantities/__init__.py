"""What a paper reports besides entanglement across cuts: variances, steering, depth and more."""
