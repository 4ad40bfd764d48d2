"""From a formula to its Fourier modes, their signs and their form."""
