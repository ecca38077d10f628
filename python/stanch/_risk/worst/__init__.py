"""The worst shock of a given size, and the smallest shock of a given harm."""
