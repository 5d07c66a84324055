"""What the methods for the equation form share: solver settings, blocks, steady states and the first-order rule."""
